import type { Envelope } from '../../schemas/envelope.js';
import type { ParseState } from '../../schemas/values/conventions.js';
import type { Row } from '../../schemas/values/fields.js';
import { canonical } from '../../schemas/values/spellings.js';
import { standInBlock } from '../../schemas/values/stand-ins.js';
import { quoted, rejectReason, type RejectReason } from './validate.js';

export const NEVER_MINED = rejectReason(
  'block_number must be above 0',
  'it is 0, a block with no transactions, which mempool dumps write for one that was never mined',
  'If it was mined, correct the row and send it again.',
);

/** Gives a transaction with no block number that of its time, or a stand-in. */
export function addNumber(row: Row, { numbers }: Envelope, state: ParseState): RejectReason | undefined {
  const given = canonical('uint32', row.block_number!, state);
  if (given !== '') {
    return numbers
      ? undefined
      : rejectReason(
          'block_number must be absent, as in the first rows of its source',
          `it is ${quoted(given)}`,
          'Load the rows that have a number from a source of their own.',
        );
  }
  const time = canonical('seconds', row.block_timestamp!, state);
  if (!/^\d{1,10}$/.test(time)) {
    // Validation then names the time, which is where the fault is.
    row.block_number = '1';
    return undefined;
  }
  const number = numbers ? numbers[time] : standInBlock(Number(time));
  row.block_number = String(number ?? '');
  if (number !== undefined || numbers) return undefined;
  return rejectReason(
    'a transaction with no block number must have a time from 2012 to 2044',
    `it is ${quoted(row.block_timestamp!)}`,
  );
}

/** For a record that has a block number where its database's have none, or the other way round. */
export function otherNumberingReason(isUnnumbered: boolean): RejectReason {
  return rejectReason(
    'transactions with and without block numbers must not share a database',
    isUnnumbered
      ? 'these have none, and the stored ones do'
      : 'these have them, and the stored ones were loaded with --no-block-numbers',
    'Give them a place of their own: another --data-dir, or another --database and --topic-prefix.',
  );
}
