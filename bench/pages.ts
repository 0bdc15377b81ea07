// The pages about one address, one scam and one transaction.
import { summariseBusyAddresses } from '#weir/clickhouse/busy-addresses.js';
import { loadDashboards } from '#weir/viewer/dashboards.js';
import type { Space } from '../test/support/stack.js';
import { askPage } from './live.js';
import { median, rounded, timed } from './measure.js';

const EACH = 5;

/** Each value is asked for once in turn, while nothing about it is cached, and then with all panels at once. */
async function timesOf(space: Space, name: string, values: string[]): Promise<object> {
  const dashboard = loadDashboards().find(({ uid }) => uid === `weir-${name}`)!;
  const [panels, pages]: [[string, number][], number[]] = [[], []];
  for (const value of values) {
    const variables = { [`var-${name}`]: value };
    panels.push(...(await askPage(space, dashboard, variables)));
    pages.push(Math.max(...(await askPage(space, dashboard, variables, true)).map(([, ms]) => ms)));
  }
  const [worst, worstMs] = panels.toSorted((a, b) => b[1] - a[1])[0]!;
  return {
    panelMedianMs: rounded(median(panels.map(([, ms]) => ms))),
    panelWorstMs: rounded(worstMs),
    worst,
    pageMedianMs: rounded(median(pages)),
  };
}

export async function pageTimes(space: Space): Promise<object> {
  const values = async (query: string): Promise<string[]> =>
    (await space.query(`${query} LIMIT ${EACH}`)).map((row) => String(Object.values(row)[0]));
  const senders = (having: string, order = 'count() DESC'): Promise<string[]> =>
    values(
      `SELECT '0x' || lower(hex(from_address)) FROM raw_transactions GROUP BY from_address HAVING ${having} ORDER BY ${order}, from_address`,
    );
  const busiest = await senders('true');
  const unsummed = await timesOf(space, 'address', busiest.slice(0, 1));
  const [seconds] = await timed(() => summariseBusyAddresses(space.store, { quietSeconds: 0 }));
  const isUnsummed = "from_address NOT IN (SELECT address FROM summary_busy WHERE flow = 'ether from')";
  return {
    busiestBeforeItsSums: unsummed,
    sumsSeconds: rounded(seconds),
    busiest: await timesOf(space, 'address', busiest),
    topContracts: await timesOf(space, 'address', await values('SELECT address FROM top_contracts')),
    // The most that is ever scanned once the sums are there.
    busiestWithoutSums: await timesOf(space, 'address', await senders(isUnsummed)),
    rare: await timesOf(space, 'address', await senders('count() <= 10')),
    topScam: await timesOf(space, 'scam', ['']),
    transaction: await timesOf(
      space,
      'transaction',
      await values('SELECT hash FROM transactions WHERE transaction_index = 3'),
    ),
  };
}
