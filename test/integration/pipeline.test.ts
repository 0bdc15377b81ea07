import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import t from 'tap';
import { needsKafka } from '../support/needs.js';
import { differences, referenceViews } from '../support/reference.js';
import {
  addressOf,
  csv,
  ETHER,
  generated,
  hashOf,
  json,
  MARCH_2017,
  seeded,
  shuffled,
  transaction,
  withRows,
} from '../support/samples.js';
import { Stack } from '../support/stack.js';

const kafka = await needsKafka();
const stack = await Stack.shared({ kafka: !kafka.skip });
t.teardown(() => stack.close());

const chain = generated({ transactions: 15_000, seed: 5, receipts: true });
const expected = referenceViews(chain);
const late = [
  stack.write('blocks.csv', chain.blocks),
  stack.write('contracts.csv.gz', gzipSync(chain.contracts)),
  stack.write('scams.json', chain.scams),
];
const whole = stack.write('transactions.csv', chain.transactions);
const rows = (name: string, pick: (all: string[]) => string[]): string =>
  stack.write(name, withRows(chain.transactions, pick));

// One contract for both transports.
for (const [transport, env, options] of [
  ['through Kafka', { WEIR_WORKERS: '0' }, kafka],
  ['in one process, on worker threads', { WEIR_NO_KAFKA: '1', WEIR_WORKERS: '2' }, {}],
] as const) {
  t.test(`overlapping, shuffled and repeated files ${transport}`, options, async (t) => {
    const space = stack.space(env);
    const first = rows('first.csv', (all) =>
      shuffled([...all.slice(0, 10_000), ...all.slice(0, 500)], seeded(1)),
    );
    t.match(
      (await space.weir('ingest', first)).stdout,
      'transactions: 10,500 read, 10,000 new, 500 already present, 0 rejected',
    );
    t.match(
      (
        await space.weir(
          'ingest',
          rows('second.csv', (all) => all.slice(6000)),
        )
      ).stdout,
      '9,000 read, 5,000 new, 4,000 already present',
    );
    await space.weir('ingest', ...late);
    t.strictSame(
      await differences(space.query, expected),
      [],
      'contracts and scams that come last apply to all',
    );

    t.match((await space.weir('ingest', ...late)).stdout, /^skipped: 3 files already loaded/);
    const again = await space.weir('ingest', whole, ...late, '--force');
    t.equal(again.stdout.match(/ 0 new/g)?.length, 4);
    t.strictSame(await differences(space.query, expected), []);
    await space.weir('verify');
  });

  t.test(`a bad row ${transport}`, options, async (t) => {
    const space = stack.space(env);
    const text = csv([transaction(1), transaction(2, { value: '1.5' }), transaction(3)]);
    const path = stack.write('bad.csv', text);
    t.match(await space.weir('ingest', path), {
      stdout: /2 new, 0 already present, 1 rejected/,
      stderr: /weir rejects/,
    });
    t.equal((await space.attempt('ingest', path, '--force', '--strict')).code, 1);
    const rejects = await space.query('SELECT * FROM rejects');
    t.equal(rejects.length, 1, 'is listed once');
    const position =
      'WEIR_NO_KAFKA' in env
        ? { topic: '', offset: null }
        : { topic: `${space.name}.transactions`, partition: Number, offset: /^\d+$/ };
    t.match(rejects[0], {
      source: path,
      line: '3',
      raw: text.split('\n')[2],
      reason: /value must be .*"1\.5"/,
      ...position,
    });
  });
}

t.test('one JSON record a message gives the same views', kafka, async (t) => {
  const space = stack.space();
  await space.weir('produce', whole, ...late, '--message-format', 'json');
  await space.weir('consume', '--once');
  t.strictSame(await differences(space.query, expected), []);
});

t.test('a record of several megabytes passes the broker', kafka, async (t) => {
  const space = stack.space();
  await space.weir(
    'ingest',
    stack.write('large.csv', csv([transaction(1, { input: `0x${'ab'.repeat(4_000_000)}` })])),
  );
  t.equal(await space.value('SELECT length(input) FROM transactions'), '8000002');
});

const direct = { WEIR_NO_KAFKA: '1' };

t.test('wei of any size is stored and summed exactly', async (t) => {
  const space = stack.space(direct);
  const edges = [
    0n,
    2n ** 32n,
    2n ** 53n + 1n,
    2n ** 64n - 1n,
    2n ** 64n,
    2n ** 96n,
    ...Array<bigint>(5).fill(10n ** 38n - 1n),
  ];
  const values = [...edges, ...fc.sample(fc.bigInt(0n, 10n ** 38n - 1n), { seed: 8, numRuns: 300 })];
  const input = space.start(['ingest', '-']);
  input.child.stdin.end(
    [...values, 10n ** 38n].map((value, id) => json(transaction(id, { value }))).join('\n'),
  );
  t.match((await input.succeeded()).stdout, '1 rejected');
  t.strictSame(
    (await space.query('SELECT value FROM transactions ORDER BY block_number')).map(({ value }) =>
      BigInt(String(value)),
    ),
    values,
  );
  t.equal(
    await space.value('SELECT total_wei FROM monthly_transactions'),
    String(values.reduce((a, b) => a + b)),
  );
});

t.test('identical rows with no hash all count, once', async (t) => {
  const space = stack.space(direct);
  const line = (value: number): string =>
    `1001,${addressOf('sender')},${addressOf('recipient')},${value},21000,5,${MARCH_2017}\n`;
  const lines = [7, 7, 8, 7, 9].map(line);
  await space.weir('ingest', stack.write('a.csv', lines.join('')));
  await space.weir('ingest', stack.write('b.csv', lines.toReversed().join('')), '--message-format', 'json');
  await space.weir(
    'ingest',
    stack.write('c.csv', csv([transaction(1, { value: 8 }), transaction(2, { value: 100 })])),
  );
  t.match(
    await space.query('SELECT * FROM monthly_transactions'),
    [{ transactions: '6', total_wei: '138' }],
    'nor again when they come with hashes',
  );
});

t.test('the same identity with other content is a conflict', async (t) => {
  const space = stack.space(direct);
  const block = (hash: string): string =>
    csv([{ number: 9, hash, miner: addressOf(1), size: 5, timestamp: MARCH_2017 }]);
  await space.weir(
    'ingest',
    stack.write('b1.csv', block(hashOf(1))),
    stack.write('t1.csv', csv([transaction(1), transaction(2)])),
  );
  const changed = csv([transaction(1, { value: 5 }), transaction(2, { block_number: 1010 })]);
  await space.weir('ingest', stack.write('b2.csv', block(hashOf(2))), stack.write('t2.csv', changed));
  t.match(await space.query('SELECT kind, line, reason FROM rejects ORDER BY source, line'), [
    { kind: 'conflict', reason: `block 9 has hash ${hashOf(2)} where ${hashOf(1)} is stored` },
    { line: '2', reason: `value 5 where ${ETHER + 1n} is stored` },
    { line: '3', reason: 'block_number 1010 where 1002 is stored' },
  ]);
  t.equal(await space.value('SELECT total_wei FROM monthly_transactions'), String(2n * ETHER + 3n));
});

t.test('rejects can be filtered, exported and retried', async (t) => {
  const space = stack.space(direct);
  const good = Array.from({ length: 6000 }, (_, id) => transaction(id));
  const doubtful = Array.from({ length: 120 }, (_, id) =>
    transaction(7000 + id, { block_timestamp: '8/1/2021' }),
  );
  const loaded = await space.weir(
    'ingest',
    stack.write('late-doubt.csv', csv([...good, ...doubtful, transaction(9000, { hash: '=cmd()' })])),
  );
  t.equal(loaded.stderr.match(/consecutive rows from .*late-doubt.csv were rejected/g)?.length, 1);
  t.match(
    (await space.weir('rejects')).stdout,
    /120 {2}transactions: block_timestamp must have one reading[^]*101 more/,
  );
  t.match(
    (await space.weir('rejects', '--reason', 'HASH', '--format', 'csv')).stdout,
    /^rejected_at,.*\n.*,"'=cmd\(\),.*\n$/,
  );
  t.match(
    (await space.weir('rejects', '--retry', '--date-order', 'dmy')).stdout,
    '120 now pass, 1 still fail',
  );
  t.equal(
    await space.value("SELECT transactions FROM monthly_transactions WHERE month = '2021-01-01'"),
    '120',
  );
  t.equal(await space.value('SELECT count() FROM rejects'), '1');
});

t.test('a truncated gzip fails, other sources go on, and the whole file completes it', async (t) => {
  const space = stack.space(direct);
  const packed = gzipSync(chain.transactions);
  const failed = await space.attempt(
    'ingest',
    stack.write('cut.csv.gz', packed.subarray(0, packed.length / 2)),
    ...late,
  );
  t.match(failed, { code: 1, stderr: /cut.csv.gz is a truncated/, stdout: /scams: .* new/ });
  await space.weir('ingest', stack.write('cut.csv.gz', packed));
  t.strictSame(await differences(space.query, expected), []);
});
