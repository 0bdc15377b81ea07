// Token transfers and internal calls have a hash, two addresses and a value too. These tell them apart.
import { readAmount } from '../values/amounts.js';
import { canonical } from '../values/spellings.js';
import type { FirstRecords, LookAlike } from './definition.js';

/** A transaction can have a count, a list or a flag of such things, as `log_count` and `token_transfers` are. */
const NO_TOTAL = '^(?!has|num|total|n(?:logs|tokens|traces))(?!.*(?:counts?|cnt|transfers|traces|overflow)$)';

export const LOOK_ALIKES: LookAlike[] = [
  {
    kind: 'token transfers',
    column: new RegExp(
      `${NO_TOTAL}.*(?:token|asset|nft|erc(?:20|721|1155)|symbol|ticker|decimals|rawcontract|^quantity$|^(?:coin|currency)(?:address|contract))`,
    ),
  },
  // Moralis gives plain transactions a transfer_index too. Only a transaction has a nonce.
  { kind: 'native transfers', column: /transfer(?:index|idx|id|number|no|position)$/, unless: ['nonce'] },
  {
    kind: 'traces',
    column: new RegExp(
      `${NO_TOTAL}.*(?:trace|depth|^(?:sub)?call(?:type|index|idx|id|path|level|number|position)$|^parent(?:tx|transaction)|^(?:is)?internal(?:tx|txn|transaction|call)?(?:index|idx|id)?$)`,
    ),
  },
  {
    kind: 'logs',
    column:
      /(?:log|evt|event)(?:index|idx|number|offset|position)$|^logid$|^evt|^event(?:name|signature)$|^topic(?:s|\d)$/,
  },
];

const CONTRACT_COLUMN = /^(?:(?:smart)?contract|collection)(?:address|addr)?$|^address$/;

function inconsistency({ keys, mapping, rows }: FirstRecords): string | undefined {
  const contractAt = keys.findIndex((key) => CONTRACT_COLUMN.test(key));
  const seen = new Map<string, { line: number; transfer: string }>();
  for (const { line, values } of rows) {
    const row = mapping.toRow(values, {});
    const hash = canonical('hash', row.hash!, {}).toLowerCase();
    const [from, to, contract] = [
      row.from_address,
      row.to_address,
      values[contractAt] ?? row.receipt_contract_address,
    ].map((text) => canonical('address', text!, {}).toLowerCase());
    // Only a creation has a contract address, and a creation has no recipient.
    if (/^0x0*[1-9a-f]/.test(contract!) && /^0x0*[1-9a-f]/.test(to!) && contract !== to && contract !== from)
      return `line ${line} has both a recipient and a contract address, as a token transfer does`;

    const value = readAmount(row.value!, {});
    if (hash.length !== 66 || from!.length !== 42 || !/^[\d.]+$/.test(value)) continue;
    const transfer = `${from} ${to} ${value}`;
    const first = seen.get(hash) ?? { line, transfer };
    if (first.transfer !== transfer)
      return `lines ${first.line} and ${line} have the hash ${hash} with different addresses or values, as token transfers and internal calls do`;
    seen.set(hash, first);
  }
  return undefined;
}

export function detectMisread(sample: FirstRecords): string | undefined {
  // ethereum-etl's stream says what each record is.
  const type = sample.keys.indexOf('type');
  if (sample.rows.every(({ values }) => values[type] === 'transaction')) return undefined;
  return inconsistency(sample);
}
