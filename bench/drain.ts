import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { statementsOf } from '#weir/support/assets.js';
import { fillTemplate } from '#weir/support/assets.js';
import { pause } from '#weir/support/time.js';
import type { Space, Stack } from '../test/support/stack.js';
import { requireAgreement, toAnswers, weirAnswers, type Answers } from './answers.js';
import { peerFile, ratioByRun, spread, timed, usageOf } from './measure.js';
import { chainOf, discard } from './workbench.js';

async function engineDrain(space: Space, topic: string, rows: number): Promise<[number, Answers]> {
  const { head } = space.store;
  const values: Record<string, string> = { broker: space.stack.broker!, topic, group: space.name };
  const script = async (name: string): Promise<void> => {
    const text = fillTemplate(readFileSync(peerFile(name), 'utf8'), (key) => values[key]);
    for (const statement of statementsOf(text)) await head.run(statement);
  };
  await space.weir('verify');
  await script('floor.sql');
  const [seconds] = await timed(async () => {
    await script('kafka-engine.sql');
    while (Number(await space.value('SELECT sum(transactions) FROM floor_months')) < rows) await pause(100);
  });
  const answers = await space.query(readFileSync(peerFile('floor-answers.sql'), 'utf8'));
  return [seconds, toAnswers(answers.map((row) => ({ ...row, question: 'monthly_wei' })))];
}

/** Seconds to store what is already on a topic: weir from each message format, and the Kafka engine from JSON. */
export async function drains(stack: Stack, rows: number, runs: number): Promise<object> {
  const file = join(await chainOf(rows), 'transactions.csv');
  const topics = { rows: stack.space(), json: stack.space() };
  for (const [format, space] of Object.entries(topics))
    await space.weir('produce', file, '--message-format', format);
  const seconds = { rows: [] as number[], json: [] as number[], engine: [] as number[] };
  let peakMb = 0;
  for (let run = 0; run < runs; run++) {
    const peer = stack.space();
    const [engineSeconds, answers] = await engineDrain(peer, `${topics.json.name}.transactions`, rows);
    seconds.engine.push(engineSeconds);
    await discard(peer);
    for (const format of ['rows', 'json'] as const) {
      const space = stack.space({ WEIR_TOPIC_PREFIX: `${topics[format].name}.` });
      const usage = await usageOf(space.start(['consume', '--once']));
      seconds[format].push(usage.seconds);
      peakMb = Math.max(peakMb, usage.peakMb);
      requireAgreement('The Kafka engine', answers, await weirAnswers(space));
      await discard(space);
    }
  }
  for (const space of Object.values(topics)) await discard(space);
  return {
    transactions: rows,
    seconds: { rows: spread(seconds.rows), json: spread(seconds.json), engine: spread(seconds.engine) },
    rowsToEngine: ratioByRun(seconds.rows, seconds.engine),
    jsonToEngine: ratioByRun(seconds.json, seconds.engine),
    peakMb,
  };
}
