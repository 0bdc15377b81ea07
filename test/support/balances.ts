import type { Space } from './stack.js';

/** By address, a change of balance in wei. Those of 0 are left out. */
export type Changes = Record<string, string>;

async function changesIn({ query }: Pick<Space, 'query'>, sql: string): Promise<Changes> {
  const rows = await query(`SELECT address, change FROM (${sql}) WHERE change != 0`);
  return Object.fromEntries(rows.map(({ address, change }) => [String(address), String(change)]));
}

/** As `balance_changes` has them, and as the rows of `ether_flows` add up. */
export async function balanceChanges(space: Pick<Space, 'query'>): Promise<[view: Changes, flows: Changes]> {
  return [
    await changesIn(space, 'SELECT address, change_wei AS change FROM balance_changes'),
    await changesIn(
      space,
      `SELECT side.1 AS address, sum(side.2) AS change FROM ether_flows
       ARRAY JOIN [(to_address, toInt256(value)), (from_address, -toInt256(value))] AS side
       WHERE address IS NOT NULL GROUP BY address`,
    ),
  ];
}
