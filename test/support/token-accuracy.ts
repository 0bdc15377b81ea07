import { csv } from './samples.js';
import type { Space } from './stack.js';
import { tokenScenario } from './token-scenario.js';
import { score } from './wash-scenario.js';

type Score = ReturnType<typeof score>;

/** Loads a scenario, and scores all that is then found. `count` is of its rings, and of its round trips. */
export async function scoreTokens(
  space: Space,
  seed: number,
  count: number,
): Promise<Record<'rings' | 'trips', Score>> {
  const { transfers, contracts, rings, trips } = tokenScenario(seed, count);
  await space.weir(
    'ingest',
    '--strict',
    space.stack.write('planted-tokens.csv', csv(transfers)),
    space.stack.write('services.csv', csv(contracts.map((address) => ({ address, is_erc20: 'False' })))),
  );
  await space.weir('wash');
  const found = async (query: string): Promise<string[]> =>
    (await space.query(query)).map((row) => Object.values(row).join());
  return {
    rings: score(rings, await found('SELECT token_address, members FROM token_wash_rings')),
    trips: score(trips, await found('SELECT token_address, token_id, members FROM nft_round_trips')),
  };
}
