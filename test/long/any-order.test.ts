// WEIR_TEST_SEEDS=1,2,3 tries other histories. An odd seed runs on two shards.
import { join } from 'node:path';
import t from 'tap';
import { lagOf } from '#weir/kafka/offsets.js';
import { waitUntil } from '#weir/support/time.js';
import { withoutRule, type Rule } from '../simulation/sabotage.js';
import { isIndexed, pageDifferences } from '../support/address-page.js';
import type { Env } from '../support/command.js';
import { randomHistory } from '../support/history.js';
import { model, type Sent, type State } from '../support/model.js';
import { needsKafka } from '../support/needs.js';
import { defineOwn, ownDifferences } from '../support/own.js';
import { differences, groups, viewsOf, type Text } from '../support/reference.js';
import { addressOf, seeded, shuffled } from '../support/samples.js';
import { tokenViewsOf } from '../support/tokens.js';
import { Stack, type Space } from '../support/stack.js';

const PARTITIONS = 4;
const WAVES = 3;

function messageOf(
  { dataset, rows, produced, action, supersedes, blocks, file, files }: Sent,
  partition: number,
) {
  const envelope = {
    version: action === 'sync' ? 3 : action ? 2 : 1,
    file,
    layout: dataset,
    format: 'json',
    source: `sent at ${produced}`,
    line: 1,
    repeats: dataset === 'transactions' && !rows[0]?.hash ? [] : undefined,
    correction: action && { action, supersedes, blocks, files },
  };
  return {
    partition: dataset === 'scams' || dataset === 'labels' ? 0 : partition,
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
  const tokenViews = tokenViewsOf(state.token_transfers, scams);
  const problems = await differences(space.query, {
    ...viewsOf({ ...state, scams }),
    '(SELECT id, token_address, transfers, received FROM scam_tokens)': tokenViews.scam_tokens!.map(
      ({ id, token_address, transfers, received }) => ({
        id: id!,
        token_address: token_address!,
        transfers: transfers!,
        received: received ?? null,
      }),
    ),
    '(SELECT token_address, transfers, volume FROM top_tokens)': tokenViews.top_tokens!.map(
      ({ token_address, transfers, volume }) => ({
        token_address: token_address!,
        transfers: transfers!,
        volume: volume ?? null,
      }),
    ),
  });
  problems.push(...(await pageDifferences(space, ['sender', 0, 1, 2, 3].map(addressOf), state)));
  const compare = (what: string, got: string[], wanted: string[]): void => {
    const missing = wanted.filter((row) => !got.includes(row));
    const extra = got.filter((row) => !wanted.includes(row));
    if (missing.length + extra.length > 0 || got.length !== wanted.length)
      problems.push(`${what}: ${got.length} for ${wanted.length}; lacks ${missing[0]}; has ${extra[0]}`);
  };
  for (const view of [
    'transactions',
    'receipts',
    'blocks',
    'contracts',
    'scams',
    'labels',
    'token_transfers',
  ] as const)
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

/** Sends a history in a random order, to a consumer of the package at `root`. */
async function consumeShuffled(
  space: Space,
  history: Sent[],
  random: () => number,
  { root, inMidRun }: { root?: string; inMidRun?: () => Promise<unknown> },
): Promise<void> {
  const cluster = space.cluster(PARTITIONS, space.env.KAFKA_BROKERS);
  await cluster.ensureTopics();
  const producer = cluster.kafka.producer({
    createPartitioner:
      () =>
      ({ message }) =>
        message.partition!,
  });
  await producer.connect();
  const consumer = space.stack.start(['consume'], space.env, root);
  const isStored = async (): Promise<boolean> =>
    (await cluster.retryThroughOutage(() => cluster.offsets(space.env.WEIR_GROUP))).every(
      (each) => lagOf(each) === 0n,
    );

  // Some arrive twice. Each wave is stored and indexed before the next is sent, so that it meets such rows.
  const arrivals = shuffled([...history, ...history.filter(() => random() < 0.1)], random);
  for (const [number, wave] of groups([...arrivals.entries()], ([index]) => String(index % WAVES))) {
    const beside = number === '1' && inMidRun?.();
    for (const [, sent] of wave) {
      const messages = [messageOf(sent, Math.floor(random() * PARTITIONS))];
      await producer.send({ topic: cluster.topic(sent.dataset), messages });
    }
    await beside;
    await waitUntil(
      async () => consumer.code !== undefined || ((await isStored()) && (await isIndexed(space))),
      240_000,
    );
  }
  await Promise.all([producer.disconnect(), cluster.close()]);
  const { code, stderr } = await consumer.stop();
  if (code !== 0) throw new Error(`The consumer exited with ${code}: ${stderr}`);
}

t.test('any order of arrival', await needsKafka(), async (t) => {
  const stacks = await Promise.all([Stack.shared({ kafka: true }), Stack.shared({ shards: 2 })]);
  t.teardown(() => Promise.all(stacks.map((stack) => stack.close())));
  const envOf = (name: string): Env => ({
    KAFKA_BROKERS: stacks[0].broker!,
    WEIR_NO_KAFKA: '',
    WEIR_GROUP: `any-order-${name}-${Date.now()}`,
  });

  for (const seed of (process.env.WEIR_TEST_SEEDS ?? '2').split(',').map(Number)) {
    const stack = stacks[seed % 2]!;
    await t.test(`seed ${seed}, on ${stack.topology.shards.length} shard(s)`, async (t) => {
      const random = seeded(seed);
      const history = randomHistory(random, 240, 80);
      const state = model(history);
      t.ok(state.conflicts.length > 10 && state.waitingReceipts > 0, 'has conflicts, and receipts that wait');
      t.ok(state.contracts.length * state.scams.length * state.labels.length > 0, 'has all three lists');

      const env = envOf(String(seed));
      const space = stack.space(env);
      await consumeShuffled(space, history, random, { inMidRun: () => defineOwn(space) });
      t.strictSame(
        await ownDifferences(space),
        [],
        'aggregates that were defined in mid-run equal their queries',
      );
      t.strictSame(await problemsOf(space, state), [], 'every view and page equals the model');
      await space.weir('verify');

      const rebuilt = stack.space(env);
      await space.weir('replay', '--into', rebuilt.name);
      t.strictSame(
        await problemsOf(rebuilt, state),
        [],
        'and so does a replay into a new database, with no index',
      );
    });
  }

  const symptoms: [Rule, RegExp][] = [
    ['relist', /^(?:monthly_gas|top_contracts) /],
    ['cancel', /^Ether sent of /],
  ];
  for (const [rule, symptom] of symptoms) {
    await t.test(`without the rule "${rule}", the comparison fails`, async (t) => {
      const random = seeded(2);
      const history = randomHistory(random, 240, 50).filter(({ dataset }) =>
        /^(?:transactions|contracts)$/.test(dataset),
      );
      const space = stacks[0].space(envOf(rule));
      await consumeShuffled(space, history, random, {
        root: withoutRule(rule, join(stacks[0].folder, rule)),
      });
      t.match((await problemsOf(space, model(history)))[0], symptom);
    });
  }
});
