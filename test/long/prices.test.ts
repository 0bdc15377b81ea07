import { readFileSync } from 'node:fs';
import t from 'tap';
import { buildIndexes } from '#weir/clickhouse/lookups/build.js';
import { needsRealData, realData } from '../support/needs.js';
import { parseCsv, type Text } from '../support/reference.js';
import { csv, ETHER, generated, MARCH_2017, transaction } from '../support/samples.js';
import { Stack } from '../support/stack.js';

const [stack, sharded] = await Promise.all([Stack.shared(), Stack.shared({ shards: 2 })]);
t.teardown(() => Promise.all([stack.close(), sharded.close()]));

let files = 0;
const file = (text: string): string => stack.write(`file-${files++}`, text);
const dayOf = (row: Text): string => new Date(Number(row.block_timestamp) * 1000).toISOString().slice(0, 10);

t.test(
  'CoinGecko’s prices give a chain’s dollars to the cent, in either order',
  needsRealData(),
  async (t) => {
    const path = realData('prices/coingecko-eth-usd-max.csv');
    const prices = new Map(
      parseCsv(readFileSync(path, 'utf8')).map(({ snapped_at, price }) => {
        const [whole, fraction = ''] = price!.split('.');
        return [snapped_at!.slice(0, 10), BigInt(whole + fraction.padEnd(18, '0'))];
      }),
    );
    const chain = generated({ transactions: 20_000, seed: 4, receipts: true });
    // The file lacks this day.
    const onMissingDay = csv([
      transaction(1, { block_timestamp: Date.parse('2015-08-09T12:00Z') / 1000, block_number: 99_999 }),
    ]);
    const rows = [chain.transactions, onMissingDay].flatMap(parseCsv);
    /** By key, "cents unpriced_wei". */
    const worths = (keysOf: (row: Text) => string[]): Record<string, string> => {
      const sums = new Map<string, { worth?: bigint; unpriced: bigint }>();
      for (const row of rows) {
        const [wei, price] = [row.receipt_status === '0' ? 0n : BigInt(row.value!), prices.get(dayOf(row))];
        for (const key of keysOf(row)) {
          const { worth, unpriced } = sums.get(key) ?? { unpriced: 0n };
          sums.set(
            key,
            price ? { worth: (worth ?? 0n) + wei * price, unpriced } : { worth, unpriced: unpriced + wei },
          );
        }
      }
      const cents = (worth?: bigint): string =>
        worth === undefined ? 'null' : String((worth + 5n * 10n ** 33n) / 10n ** 34n);
      return Object.fromEntries(
        [...sums].map(([key, { worth, unpriced }]) => [key, `${cents(worth)} ${unpriced}`]),
      );
    };
    const scams = Object.values(
      (
        JSON.parse(chain.scams) as {
          result: Record<string, { id: number; category: string; addresses: string[] }>;
        }
      ).result,
    );
    const paidBy = (row: Text): typeof scams =>
      scams.filter(({ addresses }) => addresses.some((each) => each.toLowerCase() === row.to_address));
    const due = {
      'day, total_usd FROM daily_transactions': worths((row) => [dayOf(row)]),
      'month, total_usd FROM monthly_transactions': worths((row) => [`${dayOf(row).slice(0, 8)}01`]),
      'id, received_usd FROM top_scams': worths((row) => [
        ...new Set(paidBy(row).map(({ id }) => String(id))),
      ]),
      'category, received_usd FROM scam_categories': worths((row) => [
        ...new Set(paidBy(row).map(({ category }) => category)),
      ]),
    };
    const others = [chain.transactions, chain.scams, onMissingDay].map(file);
    for (const loads of [
      [[path], others],
      [others, [path]],
    ]) {
      const space = (loads[0] === others ? sharded : stack).space();
      await space.weir('ingest', '--strict', ...loads[0]!);
      await buildIndexes(space.store);
      await space.weir('ingest', '--strict', ...loads[1]!);
      for (const [query, expected] of Object.entries(due)) {
        const found = await space.query(
          `SELECT ${query.replace(/, (\w+)/, " AS key, ifNull(toString($1 * 100), 'null') || ' ' || toString(unpriced_wei) AS worth")}`,
        );
        t.strictSame(Object.fromEntries(found.map(({ key, worth }) => [key, worth])), expected, query);
      }
      const { stdout } = await space.weir('report', 'daily_transactions', '--to', '2015-08');
      t.match(
        stdout,
        /total_usd +unpriced_eth\n[^]*^2015-08-09 .* 20\.00 +1\.0000$/m,
        'the report has the missing day',
      );
    }
  },
);

const DAY = '2017-03-06';
const SECONDS = Date.parse(DAY) / 1000;
/** Synthetic rows under each source's header. The price is 19.61 in each. */
const LAYOUTS: Record<string, [text: string, column: string]> = {
  CoinGecko: [`snapped_at,price,market_cap,total_volume\n${DAY} 00:05:11 UTC,19.610,1.0,2.0\n`, 'price'],
  Yahoo: [
    `Date,Open,High,Low,Close,Adj Close,Volume\n${DAY},1,2,3,19.61,4,5\n2017-03-07,null,null,null,null,null,null\n`,
    'Close',
  ],
  yfinance: [
    `Price,Close,High,Low,Open,Volume\nTicker,ETH-USD,ETH-USD,ETH-USD,ETH-USD,ETH-USD\nDate,,,,,\n${DAY},19.61,1,2,3,4\n`,
    'Close',
  ],
  CoinMarketCap: [
    `\uFEFFtimeOpen;timeClose;name;open;high;low;close;volume;timestamp\n"${DAY}T00:00:00.000Z";"${DAY}T23:59:59.999Z";"2781";1;2;3;19.61;4;"${DAY}T23:59:59.999Z"\n`,
    'close',
  ],
  'CoinMarketCap with decimal commas': [
    `timeOpen;priceOpen;priceClose\n${SECONDS}000;1,5;19,61\n`,
    'priceClose',
  ],
  'Coin Metrics': [
    `time,AdrActCnt,PriceBTC,PriceUSD,ReferenceRateUSD\n2015-07-30,9,,,\n${DAY},9,0.01,19.61,7\n`,
    'PriceUSD',
  ],
  'any other': [`date,usd\n${DAY},$19.61\n`, 'usd'],
};

t.test('each source’s file gives its close, and says which column that is', async (t) => {
  const space = stack.space();
  const prices = (): Promise<unknown> =>
    space.value("SELECT groupArray(toString(day) || ' ' || toString(usd)) FROM prices");
  const paths = Object.values(LAYOUTS).map(([text]) => file(text));
  const { stdout, stderr } = await space.weir('ingest', '--strict', ...paths);
  for (const [at, [source, [, column]]] of Object.entries(LAYOUTS).entries())
    t.match(stdout + stderr, new RegExp(`${paths[at]}\\b.*dollars from ${column}\\b`), source);
  t.strictSame(await prices(), [`${DAY} 19.61`], 'all agree');

  const etherscan = file(
    `"Date(UTC)","UnixTimeStamp","Value"\n"7/30/2015","1438214400","0.00"\n"3/6/2017","${SECONDS}","20.005"\n`,
  );
  t.match(
    (await space.attempt('ingest', etherscan)).stderr,
    "If this is Ether's price in dollars, add --dataset prices",
  );
  await space.weir('ingest', etherscan, '--dataset', 'prices');
  t.strictSame(
    [await prices(), await space.value('SELECT kind FROM rejects')],
    [[`${DAY} 19.61`], 'conflict'],
  );

  await space.weir(
    'ingest',
    file(csv([0, 86_400].map((id) => transaction(id, { value: ETHER, block_timestamp: MARCH_2017 + id })))),
  );
  await space.weir('ingest', etherscan, '--dataset', 'prices', '--replace');
  const worth = 'SELECT groupArray((toString(total_usd), unpriced_wei)) FROM ';
  t.strictSame(await space.value(`${worth} daily_transactions`), [
    ['20.01', '0'],
    [null, String(ETHER)],
  ]);
  t.strictSame(await space.value(`${worth} monthly_transactions`), [['20.01', String(ETHER)]]);

  await space.weir('remove', etherscan, '--dataset', 'prices');
  t.notMatch((await space.weir('report')).stdout, /usd|unpriced/, 'with no prices, a report has no dollars');
  await space.attempt('ingest', '--strict', file(`day,usd\n${DAY},-3\n2017-03-07,3\n`));
  t.match((await space.weir('rejects')).stdout, /usd .*must be a number of dollars/);
});
