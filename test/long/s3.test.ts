import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { GetObjectCommand, PutObjectCommand, S3Client } from '@aws-sdk/client-s3';
import t from 'tap';
import { freePort } from '#weir/local/ports.js';
import { findSources } from '#weir/producers/sources/find.js';
import { listen } from '#weir/support/http.js';
import { waitUntil } from '#weir/support/time.js';
import { duckdb } from '../support/duckdb.js';
import { Proxy } from '../support/proxy.js';
import { read } from '../support/read.js';
import { differences, referenceViews } from '../support/reference.js';
import { csv, ETHER, generated, transaction } from '../support/samples.js';
import { Stack } from '../support/stack.js';

const stack = await Stack.shared();
const port = await freePort();
const endpoint = `http://127.0.0.1:${port}`;
// s3rver's continuation tokens use a cipher that Node has retired.
const s3rver = ['--openssl-legacy-provider', createRequire(import.meta.url).resolve('s3rver/bin/s3rver.js')];
const server = spawn(
  process.execPath,
  [...s3rver, '-s', '-a', '127.0.0.1', '-p', String(port), '-d', stack.folder, '--configure-bucket', 'chain'],
  {
    stdio: 'ignore',
    env: { ...process.env, NODE_OPTIONS: '' },
  },
);
const proxy = await Proxy.to(endpoint);
const aws = {
  AWS_ENDPOINT_URL: proxy.url,
  AWS_ACCESS_KEY_ID: 'S3RVER',
  AWS_SECRET_ACCESS_KEY: 'S3RVER',
  AWS_EC2_METADATA_DISABLED: 'true',
};
for (const name of Object.keys(process.env)) if (name.startsWith('AWS_')) delete process.env[name];
Object.assign(process.env, aws, {
  AWS_CONFIG_FILE: '/dev/null',
  AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
});
const credentials = { accessKeyId: 'S3RVER', secretAccessKey: 'S3RVER' };
const client = new S3Client({
  endpoint,
  credentials,
  region: 'us-east-1',
  forcePathStyle: true,
  requestChecksumCalculation: 'WHEN_REQUIRED',
});
t.teardown(() => (client.destroy(), proxy.close(), server.kill(), stack.close()));
await waitUntil(() => fetch(endpoint).then(Boolean, () => false), 60_000);

const put = (Key: string, Body: string | Buffer): Promise<unknown> =>
  client.send(new PutObjectCommand({ Bucket: 'chain', Key, Body }));
const get = async (Key: string): Promise<string> =>
  (await client.send(new GetObjectCommand({ Bucket: 'chain', Key }))).Body!.transformToString();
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
