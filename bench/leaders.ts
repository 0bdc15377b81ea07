// How long a payment that changes a ranking takes from Kafka to the panel's answer.
import { pause, waitUntil } from '#weir/support/time.js';
import { rowsOf } from '../test/support/grafana.js';
import { addressOf } from '../test/support/samples.js';
import type { Space } from '../test/support/stack.js';
import { median, quantile, rounded, timed } from './measure.js';
import type { Trickle } from './trickle.js';

const EACH = 34;
const PAYER = addressOf('payer');

/** Sends a row, and returns the panel to watch and a test of its first row. */
type Overtake = (space: Space, trickle: Trickle) => Promise<() => Promise<[panel: string, first: RegExp]>>;

/** Has the two leaders take turns. Each payment is more than the other has received by then. */
function inTurn(
  trickle: Trickle,
  leaders: Record<string, unknown>[],
  panel: string,
): Awaited<ReturnType<Overtake>> {
  let turn = 0;
  return async () => {
    const value = String(BigInt(String(leaders[0]!.received_wei)) * (turn === 0 ? 2n : 4n));
    const { address, shown } = leaders[++turn % 2]!;
    await trickle.send('transactions', [{ from_address: PAYER, to_address: address, value }]);
    return [panel, new RegExp(`${String(shown)}\\|`)];
  };
}

const OVERTAKES: Record<string, Overtake> = {
  async contract(space, trickle) {
    const leaders = await space.query(
      'SELECT address, address AS shown, received_wei FROM top_contracts LIMIT 2',
    );
    return inTurn(trickle, leaders, 'Contracts: Top ten contracts by Ether received');
  },
  async scam(space, trickle) {
    const leaders = await space.query(
      `SELECT any(address) AS address, '#' || toString(id) AS shown, any(received_wei) AS received_wei
       FROM (SELECT id, received_wei FROM top_scams WHERE NOT shares_address LIMIT 2) AS t INNER JOIN scams AS s USING (id)
       GROUP BY id ORDER BY received_wei DESC`,
    );
    leaders[0]!.received_wei = await space.value('SELECT received_wei FROM top_scams LIMIT 1');
    return inTurn(trickle, leaders, 'Scams: Top ten scams by Ether received');
  },
  // Tokens are ranked by transfers, so one transfer changes the leader's count and not the leader.
  async token(space, trickle) {
    const [top] = await space.query('SELECT token_address, transfers FROM top_tokens LIMIT 1');
    let count = Number(top!.transfers);
    const transfer = {
      token_address: top!.token_address,
      from_address: PAYER,
      to_address: PAYER,
      value: '1',
    };
    return async () => {
      await trickle.send('token_transfers', [transfer]);
      return ['Tokens: Top ten tokens by transfers', new RegExp(`\\|${++count}$`)];
    };
  },
};

/** In seconds. The panel is asked again and again, so a delay includes one whole answer and part of another. */
export async function leaderDelays(space: Space, trickle: Trickle): Promise<object> {
  const delays: Record<string, number[]> = {};
  for (const [kind, prepare] of Object.entries(OVERTAKES)) {
    const overtake = await prepare(space, trickle);
    delays[kind] = [];
    while (delays[kind].length < EACH) {
      await pause(Math.random() * 200);
      const [seconds, isShown] = await timed(async () => {
        const [panel, first] = await overtake();
        return waitUntil(async () => first.test((await rowsOf(space, panel))[0]!), 120_000);
      });
      if (!isShown) throw new Error(`The top ${kind} did not change`);
      delays[kind].push(rounded(seconds));
    }
  }
  const all = Object.values(delays).flat();
  return {
    payments: all.length,
    p50: median(all),
    p99: quantile(all, 0.99),
    worst: Object.fromEntries(Object.entries(delays).map(([kind, seconds]) => [kind, Math.max(...seconds)])),
  };
}
