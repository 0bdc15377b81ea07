// WEIR_TEST_SEEDS=1,2,3 tries other histories. An odd seed runs on two shards.
import t from 'tap';
import { lagOf } from '#weir/kafka/offsets.js';
import { waitUntil } from '#weir/support/time.js';
import { randomHistory } from '../support/history.js';
import { model, type Sent, type State } from '../support/model.js';
import { needsKafka } from '../support/needs.js';
import { differences, groups, viewsOf, type Text } from '../support/reference.js';
import { seeded, shuffled } from '../support/samples.js';
import { tokenViewsOf } from '../support/tokens.js';
import { Stack, type Space } from '../support/stack.js';

const PARTITIONS = 4;
const WAVES = 3;

function messageOf({ dataset, rows, produced, action, supersedes, blocks }: Sent, partition: number) {
  const envelope = {
    version: action ? 2 : 1,
    layout: dataset,
    format: 'json',
    source: `sent at ${produced}`,
    line: 1,
    repeats: dataset === 'transactions' && !rows[0]?.hash ? [] : undefined,
    correction: action && { action, supersedes, blocks },
  };
  return {
    partition: dataset === 'scams' ? 0 : partition,
    value: `${rows.map((row) => JSON.stringify(row)).join('\n')}\n`,
    headers: { weir: JSON.stringify(envelope), 'weir-produced': String(produced) },
  };
}

/** A row as sorted text, without what it lacks. */
function canonical(row: Record<string, unknown>): string {
  const entries = Object.entries(row).flatMap(([name, value]) => {
    const text = String(value).toLowerCase();
    if (value === null || text === '') return [];
    return `${name}=${/^\d{4}-/.test(text) ? Date.parse(`${text}Z`) / 1000 : text}`;
  });
  return entries.sort().join(' ');
}

async function problemsOf(space: Space, state: State): Promise<string[]> {
  const scams = state.scams.map((row) => ({
    ...(row as Record<'name' | 'category' | 'status', string>),
    id: Number(row.id),
    addresses: [row.address!],
  }));
  const problems = await differences(space.query, {
    ...viewsOf({ ...state, scams }),
    '(SELECT token_address, transfers, volume FROM top_tokens)': tokenViewsOf(
      state.token_transfers,
      [],
    ).top_tokens!.map(({ token_address, transfers, volume }) => ({
      token_address: token_address!,
      transfers: transfers!,
      volume: volume ?? null,
    })),
  });
  const compare = (what: string, got: string[], wanted: string[]): void => {
    const missing = wanted.filter((row) => !got.includes(row));
    const extra = got.filter((row) => !wanted.includes(row));
    if (missing.length + extra.length > 0 || got.length !== wanted.length)
      problems.push(`${what}: ${got.length} for ${wanted.length}; lacks ${missing[0]}; has ${extra[0]}`);
  };
  for (const view of ['transactions', 'receipts', 'blocks', 'contracts', 'scams', 'token_transfers'] as const)
    compare(view, (await space.query(`SELECT * FROM ${view}`)).map(canonical), state[view].map(canonical));

  const listed = (await space.query('SELECT raw FROM rejects')) as Text[];
  const conflicts = groups(listed, ({ raw }) => raw!.split(': ')[0]!).map(([name, rows]) => {
    const fields = rows.flatMap(({ raw }) => [...raw!.matchAll(/[:;] (\w+)/g)].map(([, field]) => field));
    return `${name}: ${[...new Set(fields)].sort().join()}`;
  });
  compare('conflicts', conflicts, state.conflicts);
  const { receipts } = JSON.parse((await space.weir('status', '--json')).stdout) as {
    receipts: { waiting: number };
  };
  compare('waiting receipts', [String(receipts.waiting)], [String(state.waitingReceipts)]);
  return problems;
}

t.test('any order of arrival', await needsKafka(), async (t) => {
  const stacks = await Promise.all([Stack.shared({ kafka: true }), Stack.shared({ shards: 2 })]);
  t.teardown(() => Promise.all(stacks.map((stack) => stack.close())));
  const broker = stacks[0].broker!;

  for (const seed of (process.env.WEIR_TEST_SEEDS ?? '2').split(',').map(Number)) {
    const stack = stacks[seed % 2]!;
    await t.test(`seed ${seed}, on ${stack.topology.shards.length} shard(s)`, async (t) => {
      const random = seeded(seed);
      const history = randomHistory(random, 240, 70);
      const state = model(history);
      t.ok(state.conflicts.length > 10 && state.waitingReceipts > 0, 'has conflicts, and receipts that wait');

      const env = { KAFKA_BROKERS: broker, WEIR_NO_KAFKA: '', WEIR_GROUP: `any-order-${Date.now()}` };
      const space = stack.space(env);
      const cluster = space.cluster(PARTITIONS, broker);
      await cluster.ensureTopics();
      const producer = cluster.kafka.producer({
        createPartitioner:
          () =>
          ({ message }) =>
            message.partition!,
      });
      await producer.connect();
      t.teardown(() => Promise.all([producer.disconnect(), cluster.close()]));
      const consumer = space.start(['consume']);

      // Some arrive twice. Each wave is stored before the next is sent, so that it meets stored rows.
      const arrivals = shuffled([...history, ...history.filter(() => random() < 0.1)], random);
      for (const [, wave] of groups([...arrivals.entries()], ([index]) => String(index % WAVES))) {
        for (const [, sent] of wave) {
          const messages = [messageOf(sent, Math.floor(random() * PARTITIONS))];
          await producer.send({ topic: cluster.topic(sent.dataset), messages });
        }
        const isStored = async (): Promise<boolean> =>
          (await cluster.retryThroughOutage(() => cluster.offsets(env.WEIR_GROUP))).every(
            (each) => lagOf(each) === 0n,
          );
        await waitUntil(async () => consumer.code !== undefined || (await isStored()), 240_000);
      }
      t.match(await consumer.stop(), { code: 0 });
      t.strictSame(await problemsOf(space, state), [], 'every view equals the model');

      const rebuilt = stack.space(env);
      await space.weir('replay', '--into', rebuilt.name);
      t.strictSame(await problemsOf(rebuilt, state), [], 'and so does a replay into a new database');
    });
  }
});
