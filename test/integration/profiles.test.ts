// A server whose own defaults would change weir's answers, or hide a failure.
import { createServer, request } from 'node:http';
import t from 'tap';
import { Server } from '#weir/clickhouse/server.js';
import { readAhead } from '#weir/cli/read-ahead.js';
import { listen } from '#weir/support/http.js';
import { differences, referenceViews } from '../support/reference.js';
import { generated } from '../support/samples.js';
import { Stack, urlOf, type Rows } from '../support/stack.js';

const PROFILE = {
  // The default of ClickHouse 25.8 to 25.10.
  http_write_exception_in_output_format: '1',
  join_use_nulls: '1',
  join_default_strictness: 'ANY',
  prefer_column_name_to_alias: '1',
  aggregate_functions_null_for_empty: '1',
  data_type_default_nullable: '1',
  result_overflow_mode: 'break',
  limit: '3',
};

const stack = await Stack.shared();
t.teardown(() => stack.close());
const [writer] = stack.topology.shards;
// As a profile does, it gives its settings to each query that does not have its own.
const relay = createServer((incoming, outgoing) => {
  const url = new URL(incoming.url!, writer.url);
  if (url.pathname === '/')
    for (const [name, value] of Object.entries(PROFILE))
      if (!url.searchParams.has(name)) url.searchParams.set(name, value);
  const forwarded = request(
    url,
    { method: incoming.method, headers: incoming.headers, agent: false },
    (answer) =>
      answer
        .on('error', () => outgoing.destroy())
        .pipe(outgoing.writeHead(answer.statusCode!, answer.headers)),
  );
  incoming.pipe(forwarded.on('error', () => outgoing.destroy()));
});
const profiled = await listen(relay, '127.0.0.1', 0);
t.teardown(() => profiled.close());

t.test('the reports are right', async (t) => {
  const chain = generated({ transactions: 3000, seed: 4, receipts: true });
  const space = stack.space({ CLICKHOUSE_URL: urlOf(writer, profiled.url), WEIR_NO_KAFKA: '1' });
  await space.weir(
    'ingest',
    ...Object.entries(chain).map(([name, text]) => stack.write(name, text as string)),
  );
  const reports = JSON.parse((await space.weir('report', '--format', 'json')).stdout) as Record<string, Rows>;
  const expected = Object.entries(referenceViews(chain)).filter(([view]) => view in reports);
  t.ok(expected.length > 8);
  t.strictSame(
    await differences(
      (sql) => Promise.resolve(reports[sql.split(' ').at(-1)!]!),
      Object.fromEntries(expected),
    ),
    [],
  );
});

t.test('a query that fails after its first megabytes, or at a limit, is a failure', async (t) => {
  const server = new Server({ ...writer, url: profiled.url }, 'system');
  t.teardown(() => server.close());
  await t.rejects(
    server.rows(
      'SELECT number, throwIf(number = 400000) FROM numbers(500000) SETTINGS max_block_size = 1000',
    ),
  );
  await t.rejects(
    server.rows('SELECT number FROM numbers(5000) SETTINGS max_block_size = 100, max_result_rows = 200'),
    /Limit for result/,
  );
});

t.test('a large result is read to its end before its reader takes any', async (t) => {
  const parts = Array.from({ length: 40 }, (_, at) => Buffer.alloc(100_000, at));
  let given = 0;
  async function* result(): AsyncGenerator<Buffer> {
    for (const part of parts) yield await Promise.resolve((given++, part));
  }
  const taken: Buffer[] = [];
  for await (const part of readAhead(result()))
    if (taken.push(Buffer.from(part)) === 1) t.equal(given, parts.length);
  t.ok(Buffer.concat(taken).equals(Buffer.concat(parts)));
});
