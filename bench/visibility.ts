import { KafkaSink } from '#weir/kafka/sink.js';
import { SyntheticChain } from '#weir/producers/synthetic/chain.js';
import { pause } from '#weir/support/time.js';
import type { Space } from '../test/support/stack.js';
import { median, quantile, rounded } from './measure.js';

const RATE = 10_000;
const ROWS_A_MESSAGE = 500;

/** Seconds from a message being sent to its rows showing in monthly_transactions, with a consumer running. */
export async function visibility(
  space: Space,
  seconds: number,
): Promise<{ messages: number; p50: number; p99: number }> {
  const chain = new SyntheticChain({ transactions: RATE * seconds, seed: 99 });
  const rows = chain.plan.months.flatMap((month) => [...chain.rows('transactions', month)]);
  const envelope = {
    layout: 'transactions',
    format: 'csv' as const,
    columns: chain.columns('transactions'),
    source: 'bench',
    line: 1,
  };
  const count = async (): Promise<number> =>
    Number(await space.value('SELECT sum(transactions) FROM monthly_transactions'));
  const sink = new KafkaSink(space.cluster(), 'bench');
  const before = await count();
  const sentAt: number[] = [];
  const delays: number[] = [];

  const sending = (async () => {
    for (let row = 0, started = performance.now(); row < rows.length; row += ROWS_A_MESSAGE) {
      await pause(Math.max(started + (row * 1000) / RATE - performance.now(), 0));
      sentAt.push(performance.now());
      await sink.send({
        dataset: 'transactions',
        envelope,
        value: Buffer.from(rows.slice(row, row + ROWS_A_MESSAGE).join('\n')),
      });
    }
    await sink.flush();
  })();
  while (delays.length < rows.length / ROWS_A_MESSAGE) {
    const visible = ((await count()) - before) / ROWS_A_MESSAGE;
    while (delays.length + 1 <= visible) delays.push((performance.now() - sentAt[delays.length]!) / 1000);
    await pause(25);
  }
  await sending;
  await sink.close();
  return { messages: delays.length, p50: rounded(median(delays)), p99: rounded(quantile(delays, 0.99)) };
}
