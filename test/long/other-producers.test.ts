import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { DATASETS } from '#weir/schemas/datasets/index.js';
import { ROOT } from '../support/command.js';
import { needsKafka } from '../support/needs.js';
import { csv, json, transaction } from '../support/samples.js';
import { Stack } from '../support/stack.js';
import { payments, totals } from '../support/watching.js';

t.test('beside other programs', await needsKafka(), async (t) => {
  const stack = await Stack.shared({ kafka: true });
  t.teardown(() => stack.close());

  await t.test("the manual's records and its producer", async (t) => {
    const manual = readFileSync(join(ROOT, 'docs/messages.md'), 'utf8');
    const space = stack.space();
    await space.weir('consume', '--once');
    const cluster = space.cluster();
    const producer = cluster.kafka.producer();
    await producer.connect();
    t.teardown(() => Promise.all([producer.disconnect(), cluster.close()]));
    const records = [...manual.matchAll(/^\| `(\w+)` \| `(\{.*\})` \|$/gm)];
    t.strictSame(records.map(([, topic]) => topic).sort(), DATASETS.toSorted());
    for (const [, topic, value] of records)
      await producer.send({ topic: `${space.name}.${topic}`, messages: [{ value: value! }] });
    const program = /```js\n([^]+?)```/
      .exec(manual)![1]!
      .replace("'transactions'", `'${space.name}.transactions'`);
    execFileSync(process.execPath, ['--input-type=module'], {
      input: program,
      cwd: ROOT,
      env: { KAFKA_BROKERS: stack.broker },
      stdio: 'pipe',
    });
    await space.weir('consume', '--once');
    t.strictSame(await space.query('SELECT reason FROM rejects'), []);
    for (const dataset of DATASETS)
      t.equal(
        await space.value(`SELECT count() FROM ${dataset === 'traces' ? 'internal_transfers' : dataset}`),
        dataset === 'transactions' ? '2' : '1',
        dataset,
      );
    t.equal(await totals(space), '2 rows, 3500000000000000001 wei');

    const topic = `${space.name}.transactions`;
    const [{ partition, baseOffset }] = (await producer.send({
      topic,
      messages: [
        { partition: 0, value: '{}', headers: { weir: '{"version":99}' } },
        { partition: 0, value: json(transaction(1, { value: 2, unit: 'gwei' })) },
      ],
    })) as [{ partition: number; baseOffset: string } & { topicName: string; errorCode: number }];
    const place = `${topic}:${partition}:${baseOffset}`;
    t.match(await space.attempt('consume', '--once'), { code: 1, stderr: `--skip ${place}` });
    await space.weir('consume', '--once', '--skip', place);
    t.equal(await totals(space), '3 rows, 3500000002000000001 wei', '--skip passes over that message alone');
    t.match(await space.query('SELECT kind, offset FROM rejects'), [{ kind: 'gap', offset: baseOffset }]);
  });

  await t.test('each message counts once', async (t) => {
    const space = stack.space();
    const up = space.start(['up']);
    await up.printed(/Partitions assigned/);
    await space.weir('ingest', stack.write('first.csv', payments({ 1: 1, 2: 2 })));
    const second = stack.write(
      'second.csv',
      csv([transaction(2, { value: 20 }), transaction(3, { value: 3 })]),
    );
    t.equal(
      (await space.weir('ingest', second)).stdout,
      'transactions: 2 read, 1 new, 0 already present, 1 rejected\n',
    );
    await up.stop();
    t.equal(
      up.stderr.match(/Partitions assigned/g)?.length,
      1,
      'ingest leaves the work to a consumer that runs',
    );
    const counts = (): Promise<unknown> =>
      space.value('SELECT [sum(stored), sum(duplicates), sum(rejected)] FROM pipeline_batches');
    t.strictSame(await counts(), ['3', '0', '1']);
    await space.weir('consume', '--once', '--group', `${space.name}-again`);
    t.strictSame(await counts(), ['3', '0', '1'], 'also when it is delivered again');
  });
});
