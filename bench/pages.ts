// The pages about one address, one scam and one transaction.
import { loadDashboards } from '#weir/viewer/dashboards.js';
import type { Space } from '../test/support/stack.js';
import { median, rounded } from './measure.js';
import { askPage } from './panels.js';

const EACH = 5;

/** For each kind of page, its dashboard and the values to ask it for. */
export type Subjects = Record<string, [dashboard: string, values: string[]]>;

/** A panel's time is its median over the values. A page's is that of all its panels asked for at once. */
async function timesOf(space: Space, name: string, values: string[]): Promise<object> {
  const dashboard = loadDashboards().find(({ uid }) => uid === `weir-${name}`)!;
  const panels = new Map<string, number[]>();
  const pages: number[] = [];
  for (const value of values) {
    const variables = { [`var-${name}`]: value };
    for (const [title, ms] of await askPage(space, dashboard, variables))
      panels.set(title, [...(panels.get(title) ?? []), ms]);
    pages.push(Math.max(...(await askPage(space, dashboard, variables, true)).map(([, ms]) => ms)));
  }
  const medians = [...panels].map(([title, ms]) => ({ title, ms: median(ms) })).sort((a, b) => b.ms - a.ms);
  return {
    medianPanelMs: rounded(median(medians.map(({ ms }) => ms))),
    slowestPanelMs: rounded(medians[0]!.ms),
    slowestPanel: medians[0]!.title,
    slowestAnswerMs: rounded(Math.max(...[...panels.values()].flat())),
    pageMs: rounded(median(pages)),
  };
}

/** The busiest address has the most transactions, sent and received. A rare one has from three to ten. */
export async function subjectsOf(space: Space): Promise<Subjects> {
  const values = async (query: string): Promise<string[]> =>
    (await space.query(`${query} LIMIT ${EACH}`)).map((row) => String(Object.values(row)[0]));
  const late = 'block_number >= (SELECT intDiv(max(number) * 3, 4) FROM blocks)';
  const uses = `SELECT '0x' || lower(hex(address)), sum(count) AS uses FROM index_transactions
     WHERE side IN ('from', 'to') AND address IN (
         SELECT arrayJoin([from_address, ifNull(to_address, from_address)])
         FROM (SELECT * FROM raw_transactions WHERE ${late} ORDER BY block_number LIMIT 2000))
     GROUP BY address`;
  const [busiest] = await values(`${uses} ORDER BY uses DESC`);
  return {
    rare: ['address', await values(`${uses} HAVING uses BETWEEN 3 AND 10 ORDER BY address`)],
    busiest: ['address', Array<string>(EACH).fill(busiest!)],
    topScam: ['scam', Array<string>(EACH).fill('')],
    hash: [
      'transaction',
      await values(`SELECT transaction_hash FROM token_transfers WHERE ${late} AND log_index = 3`),
    ],
  };
}

export async function pageTimes(space: Space, subjects: Subjects): Promise<object> {
  const times: Record<string, object> = {};
  for (const [kind, [dashboard, values]] of Object.entries(subjects)) {
    if (values.length === 0) throw new Error(`Nothing was found for the page "${kind}"`);
    times[kind] = await timesOf(space, dashboard, values);
  }
  return times;
}
