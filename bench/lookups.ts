import type { Space } from '../test/support/stack.js';
import { median, rounded, timed } from './measure.js';

/** An address is rarely used if it is in at most this many transactions of the whole chain. */
const RARE = 10;
const TRIES = 5;

/** Read from the stored bytes, so that the index which is to be timed is left as cold as it was. */
async function rareValues(space: Space, column: string): Promise<string[]> {
  const last = Number(await space.value('SELECT max(number) FROM blocks'));
  const blocks = [0.5, 0.6, 0.7, 0.8, 0.9].map((share) => Math.floor(last * share)).join();
  const inBlocks = `block_number IN (${blocks})`;
  const rows = await space.query(
    `SELECT '0x' || lower(hex(${column})) AS found FROM raw_transactions
    WHERE ${column === 'hash' ? inBlocks : `${column} IN (SELECT ${column} FROM raw_transactions WHERE ${inBlocks})`}
    GROUP BY ${column} HAVING count() <= ${RARE} ORDER BY found LIMIT ${TRIES}`,
  );
  if (rows.length === 0) throw new Error(`No ${column} is rare`);
  return rows.map(({ found }) => String(found));
}

/** Milliseconds to find whole rows by a hash or a rarely used address alone. */
export async function lookupTimes(space: Space): Promise<Record<string, object>> {
  const result: Record<string, object> = {};
  for (const column of ['hash', 'from_address', 'to_address']) {
    const [ms, rows]: [number[], number[]] = [[], []];
    for (const value of await rareValues(space, column)) {
      const [seconds, found] = await timed(() =>
        space.query(`SELECT * FROM transactions WHERE ${column} = '${value}'`),
      );
      if (found.length === 0) throw new Error(`No transaction was found by ${column} ${value}`);
      ms.push(rounded(seconds * 1000));
      rows.push(found.length);
    }
    result[column] = { median: median(ms), worst: Math.max(...ms), ms, rows };
  }
  return result;
}
