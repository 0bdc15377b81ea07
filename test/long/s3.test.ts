import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import t from 'tap';
import { findSources } from '#weir/producers/sources/find.js';
import { listen } from '#weir/support/http.js';
import { waitUntil } from '#weir/support/time.js';
import type { Command } from '../support/command.js';
import { duckdb } from '../support/duckdb.js';
import { read } from '../support/read.js';
import { differences, referenceViews } from '../support/reference.js';
import { serveS3 } from '../support/s3.js';
import { csv, ETHER, generated, transaction, withRows } from '../support/samples.js';
import { Stack } from '../support/stack.js';

const stack = await Stack.shared();
const { aws, endpoint, proxy, put, get, close } = await serveS3(stack.folder);
t.teardown(() => (close(), stack.close()));

const chain = generated({ transactions: 10_000, seed: 7 });
for (const [name, text] of Object.entries(chain)) await put(`exports/${name}`, text as string);

/** Interferes once, a megabyte into the answers. */
function afterAMegabyte(what: number | 'stall'): void {
  let passed = 0;
  proxy.tamper = (chunk, direction) => {
    if (direction === 'up' || (passed += chunk.length) < 1e6) return undefined;
    proxy.tamper = undefined;
    return what;
  };
}

t.test('a prefix loads through a connection cut in mid-object, and reports go back', async (t) => {
  const space = stack.space(aws);
  afterAMegabyte(1);
  t.match((await space.weir('ingest', 's3://chain/exports')).stderr, /resuming at byte [1-9]/);
  t.strictSame(await differences(space.query, referenceViews(chain)), []);

  await put('exports/more.csv', csv([transaction(1)]));
  t.match(
    (await space.weir('ingest', 's3://chain/exports/')).stdout,
    /1 read, 1 new[^]*4 files already loaded/,
  );

  t.equal((await space.weir('report', '--out', 's3://chain/out/')).stderr, '', 'with no warning from Node');
  t.equal(
    await get('out/top_miners.csv'),
    (await space.weir('report', 'top_miners', '--format', 'csv')).stdout,
  );
  t.match(await get('out/monthly_transactions.transactions.svg'), /^<svg/);
  await space.weir('export', 'graph', '--out', 's3://chain/graph', '--format', 'csv');
  t.match(await get('graph/edges.csv'), /^"id","src","dst","flow"\n1,1,/);
});

t.test('globs', async (t) => {
  for (const key of ['2024/a.csv', '2024/01/b.csv', '2025/c.csv', '2025/d.json', '[x].csv'])
    await put(`globs/${key}`, 'x');
  const names = async (glob: string): Promise<string> =>
    (await findSources([`s3://chain/globs/${glob}`])).map(({ name }) => name.slice(17)).join(' ');
  t.equal(await names('*/*.csv'), '2024/a.csv 2025/c.csv');
  t.equal(await names('202{4,6}/**/*.csv'), '2024/01/b.csv 2024/a.csv');
  t.equal(await names('[x].csv'), '[x].csv', 'a key of that very name goes first');
});

t.test("a watch leaves the totals of the bucket's last state, through a kill", async (t) => {
  const space = stack.space(aws);
  const watch = (): Command =>
    space.start(['ingest', 's3://chain/lake/*.csv', '--watch-every', '0.3', '--sync']);
  const rows = (from: number, to: number): string =>
    withRows(chain.transactions, (all) => all.slice(from, to));
  const holds = (count: number): Promise<boolean> =>
    waitUntil(
      async () => (await space.value('SELECT count() FROM transactions').catch(() => '')) === String(count),
      90_000,
    );
  const first = watch();
  await first.printed(/has no files yet/);
  await put('lake/a.csv', rows(0, 1000));
  await put('lake/b.csv', rows(900, 3000));
  t.ok(await holds(3000));
  await put('lake/a.csv', rows(0, 1500));
  await first.printed(/ 500 read, 0 new, 500 already present/);

  // Killed as an object's new rows arrive. Its next version starts as the one before those did.
  await put('lake/c.csv', rows(3000, 4000));
  t.ok(await holds(4000));
  await put('lake/c.csv', rows(3000, 8000));
  await waitUntil(async () => Number(await space.value('SELECT count() FROM transactions')) > 4000, 90_000);
  await first.stop('SIGKILL');
  await put(
    'lake/c.csv',
    withRows(chain.transactions, (all) => [...all.slice(3000, 4000), ...all.slice(9000)]),
  );
  await put('lake/b.csv', rows(2000, 2500));

  const requested = new Set<string>();
  proxy.tamper = (chunk) =>
    void requested.add(/^GET \S+\/(\w)\.csv/.exec(chunk.toString('latin1'))?.[1] ?? '');
  const second = watch();
  await second.printed(/removed/);
  proxy.tamper = undefined;
  t.equal([...requested].sort().join(''), 'bc', 'the restart fetches only what has changed');
  t.equal((await second.stop()).code, 0);
  const transactions = withRows(chain.transactions, (all) =>
    [0, 2000, 3000, 9000].flatMap((at, index) => all.slice(at, at + [1500, 500, 1000, 1000][index]!)),
  );
  await space.weir(
    'ingest',
    's3://chain/exports/blocks',
    's3://chain/exports/contracts',
    's3://chain/exports/scams',
  );
  t.strictSame(await differences(space.query, referenceViews({ ...chain, transactions })), []);
  await space.weir('verify');
});

t.test('a stalled body is resumed', async (t) => {
  afterAMegabyte('stall');
  const [source] = await findSources(['s3://chain/exports/transactions'], { stallMs: 1500 });
  t.equal((await read(source!)).rows.length, 10_000);
  t.notOk(proxy.tamper, 'the stall happened');
});

t.test('a prefix of more than 1,000 keys', async (t) => {
  for (let id = 0; id < 1010; id += 10)
    await Promise.all(
      Array.from({ length: 10 }, (_, more) =>
        put(`many/part-${id + more}.csv`, csv([transaction(id + more)])),
      ),
    );
  await put('many/_SUCCESS', '');
  t.match((await stack.space(aws).weir('ingest', 's3://chain/many/')).stdout, '1,010 read, 1,010 new');
});

t.test('Parquet, by range, with decimals that stay exact', async (t) => {
  const path = join(stack.folder, 'sample.parquet');
  const source = stack.write('sample.csv', csv(Array.from({ length: 5000 }, (_, id) => transaction(id))));
  await duckdb(`COPY (
    SELECT * REPLACE (value::DECIMAL(38, 9) AS value, to_timestamp(block_timestamp::BIGINT) AS block_timestamp, gas::BIGINT AS gas)
    FROM read_csv('${source}', all_varchar = true)) TO '${path}' (ROW_GROUP_SIZE 2048, COMPRESSION zstd)`);
  await put('sample.parquet', readFileSync(path));
  const space = stack.space(aws);
  await space.weir('ingest', 's3://chain/sample.parquet', '--strict');
  t.match(await space.query('SELECT * FROM monthly_transactions'), [
    { month: '2017-03-01', total_wei: String(5000n * ETHER + (4999n * 5000n) / 2n) },
  ]);
  t.strictSame(
    (await read(readFileSync(path))).rows,
    (await read(readFileSync(source))).rows,
    'and as a stream',
  );
});

t.test('unsigned requests, and clear errors', async (t) => {
  const space = stack.space(aws);
  let signed = false;
  proxy.tamper = (chunk) => void (signed ||= /^authorization:/im.test(chunk.toString('latin1')));
  await space.weir('ingest', 's3://chain/exports/scams', '--no-sign-request');
  t.notOk(signed);
  t.match(await space.attempt('ingest', 's3://chain/nothing'), { code: 1, stderr: /No objects were found/ });
  t.ok(signed);
  t.match(await space.attempt('ingest', 's3://other/'), { code: 1, stderr: /Check the bucket/ });
});

t.test('a prefix leaves nothing out in silence', async (t) => {
  for (const key of [
    'e/transactions.csv',
    'e/transactions_2.csv',
    'f/rows.csv',
    'f/rows/1.csv',
    'g/rows/1.csv',
  ])
    await put(key, csv([transaction(1)]));
  const names = async (url: string): Promise<string[]> =>
    (await findSources([url])).map(({ name }) => name).sort();
  t.strictSame(await names('s3://chain/e/transactions'), [
    's3://chain/e/transactions.csv',
    's3://chain/e/transactions_2.csv',
  ]);
  t.match(
    (await stack.space(aws).weir('inspect', 's3://chain/f/rows')).stderr,
    /leaves out 1 object beside it, such as f\/rows.csv/,
  );
  await put('g/rows', '');
  t.strictSame(
    await names('s3://chain/g/rows'),
    ['s3://chain/g/rows/1.csv'],
    'an empty object does not hide its folder',
  );
});

t.test(
  "a requester-pays bucket in a profile's region, which refuses HEAD and lists bare ETags",
  async (t) => {
    await put('paid/a.csv', csv([transaction(1)]));
    const gate = createServer((request, response) => {
      const { authorization = '', 'x-amz-request-payer': payer } = request.headers;
      if (request.method === 'HEAD' || payer !== 'requester' || !authorization.includes('/eu-north-1/s3/'))
        return void response.writeHead(403).end();
      void fetch(endpoint + request.url!, { headers: { Range: request.headers.range ?? '' } }).then(
        async (answer) => {
          const body = (await answer.text()).replace(/<ETag>(?:"|&quot;)(\w+)[^<]+/g, '<ETag>$1');
          response.writeHead(answer.status, { ETag: answer.headers.get('etag') ?? '' }).end(body);
        },
      );
    });
    const bucket = await listen(gate, '127.0.0.1', 0);
    t.teardown(() => bucket.close());
    const space = stack.space({
      ...aws,
      AWS_ENDPOINT_URL: bucket.url,
      AWS_CONFIG_FILE: stack.write('aws-config', '[default]\nregion = eu-north-1\n'),
    });
    t.match(await space.attempt('inspect', 's3://chain/paid'), {
      code: 1,
      stderr: /HTTP 403[^]*--request-payer/,
    });
    t.match((await space.weir('ingest', 's3://chain/paid', '--request-payer')).stdout, '1 new');
  },
);
