// The pages about one address, one scam and one transaction.
import { busyUses, summariseBusyAddresses } from '#weir/clickhouse/summaries/busy-addresses.js';
import { copyScamTransactions } from '#weir/clickhouse/summaries/scam-transactions.js';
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
  const times = {
    panelMedianMs: rounded(median(panels.map(([, ms]) => ms))),
    panelWorstMs: rounded(worstMs),
    worst,
    pageMedianMs: rounded(median(pages)),
  };
  console.error(`${name} ${values[0]}: ${JSON.stringify(times)}`);
  return times;
}

/** The senders of some transactions from late in the chain, the busiest first, with all that each has sent. */
async function sampleSenders(space: Space): Promise<{ address: string; sent: number }[]> {
  const rows = await space.query(
    `SELECT '0x' || lower(hex(from_address)) AS address, count() AS sent FROM raw_transactions
     WHERE from_address IN (
         SELECT from_address FROM raw_transactions
         WHERE block_number >= (SELECT intDiv(max(number) * 3, 4) FROM blocks)
         ORDER BY block_number, transaction_index LIMIT 20000)
     GROUP BY from_address ORDER BY sent DESC, from_address`,
  );
  return rows.map(({ address, sent }) => ({ address: String(address), sent: Number(sent) }));
}

export async function pageTimes(space: Space): Promise<object> {
  const values = async (query: string): Promise<string[]> =>
    (await space.query(`${query} LIMIT ${EACH}`)).map((row) => String(Object.values(row)[0]));
  const sample = await sampleSenders(space);
  const senders = (most: number): string[] =>
    sample
      .filter(({ sent }) => sent <= most)
      .slice(0, EACH)
      .map(({ address }) => address);
  const rows = Number(await space.value('SELECT count() FROM raw_transactions'));
  const unsummed = await timesOf(space, 'address', senders(Infinity).slice(0, 1));
  const [copySeconds] = await timed(() => copyScamTransactions(space.store, { quietSeconds: 0 }));
  const [seconds] = await timed(() => summariseBusyAddresses(space.store, { quietSeconds: 0 }));
  console.error(`Summed the busy addresses in ${seconds.toFixed(0)} s`);
  return {
    busiestBeforeItsSums: unsummed,
    copySeconds: rounded(copySeconds),
    sumsSeconds: rounded(seconds),
    busiest: await timesOf(space, 'address', senders(Infinity)),
    topContracts: await timesOf(space, 'address', await values('SELECT address FROM top_contracts')),
    // The most that is ever scanned once the sums are there.
    busiestWithoutSums: await timesOf(space, 'address', senders(busyUses(rows) - 1)),
    rare: await timesOf(space, 'address', senders(10)),
    topScam: await timesOf(space, 'scam', ['']),
    transaction: await timesOf(
      space,
      'transaction',
      await values('SELECT hash FROM transactions WHERE transaction_index = 3'),
    ),
  };
}
