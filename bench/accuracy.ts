import { csv, generated, generatedTokens } from '../test/support/samples.js';
import type { Stack } from '../test/support/stack.js';
import { scoreTokens } from '../test/support/token-accuracy.js';
import { score, washScenario } from '../test/support/wash-scenario.js';
import { rounded } from './measure.js';

/** Precision and recall of `weir wash` on synthetic rings, for seeds that no test uses. */
export async function washAccuracy(stack: Stack): Promise<object[]> {
  const scores: object[] = [];
  for (const seed of [9001, 9002, 9003, 9004, 9005]) {
    const space = stack.space({ WEIR_NO_KAFKA: '1' });
    const { transactions, rings } = washScenario(seed, 200);
    const background = generated({ transactions: 200_000, seed, rings: 0 }).transactions;
    await space.weir(
      'ingest',
      stack.write('background.csv', background),
      stack.write('planted.csv', csv(transactions)),
    );
    await space.weir('wash');
    const found = (await space.query('SELECT members FROM wash_rings')).map(({ members }) => String(members));
    const { precision, recall } = score(rings, found);
    const { token_transfers: traffic } = generatedTokens({ transactions: 200_000, seed, rings: 0 });
    await space.weir('ingest', stack.write('traffic.csv', traffic));
    const tokens = await scoreTokens(space, seed, 200);
    scores.push({
      seed,
      planted: rings.size,
      found: found.length,
      precision: rounded(precision),
      recall: rounded(recall),
      tokenRings: { precision: rounded(tokens.rings.precision), recall: rounded(tokens.rings.recall) },
      roundTrips: { precision: rounded(tokens.trips.precision), recall: rounded(tokens.trips.recall) },
    });
  }
  return scores;
}
