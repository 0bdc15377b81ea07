// The search for rings among the session's `{{transfers}}`, into its `{{evidence}}` and `{{rings}}`.
import { membersOf, stronglyConnected, type Edge } from './components.js';
import type { Rings } from './rings.js';
import type { Session } from './session.js';
import { roundsOf, type Transfer } from './transfer.js';

/** The most transfers in memory. A larger component is taken in consecutive slices, each judged by itself. */
const SLICE_TRANSFERS = 500_000;

function evidenceRows(rings: Rings): (string | number)[][] {
  return [...rings].flatMap(([ring, sequences]) =>
    sequences.flatMap((sequence) => {
      const seconds = Math.max(
        Math.round((sequence.at(-1)!.time - sequence[0]!.time) / roundsOf(sequence)),
        0,
      );
      return sequence.map(({ block, time, hash, from, to, value, token = '' }) => [
        ring,
        block,
        time,
        hash,
        from,
        to,
        value,
        seconds,
        token,
      ]);
    }),
  );
}

/** An account on a cycle both sends and receives. */
function trim(session: Session, pairs: string): Promise<void> {
  return session.run(`DROP TEMPORARY TABLE IF EXISTS trimmed;
    CREATE TEMPORARY TABLE trimmed ENGINE = Memory AS
    SELECT * FROM ${pairs} WHERE source IN (SELECT target FROM ${pairs}) AND target IN (SELECT source FROM ${pairs});
    DROP TEMPORARY TABLE ${pairs}`);
}

async function listComponents(session: Session): Promise<void> {
  const edges: Edge<string>[] = [];
  for await (const rows of session.read<Record<'source' | 'target', string>>(
    'SELECT source, target FROM trimmed',
  ))
    for (const { source, target } of rows) edges.push({ from: source, to: target });
  const accounts = stronglyConnected<string, Edge<string>>(edges).flatMap((inside, component) =>
    [...membersOf(inside)].map((account) => ({ account, component })),
  );
  await session.run('CREATE TEMPORARY TABLE accounts (account UInt64, component UInt32) ENGINE = Memory');
  if (accounts.length > 0) await session.head.insert('accounts', accounts, session.options);
}

async function* fallbacks(
  session: Session,
  fallback: (slice: Transfer[]) => Rings,
): AsyncGenerator<(string | number)[][]> {
  let [slice, current]: [Transfer[], number] = [[], -1];
  const candidates = session.read<Omit<Transfer, 'size'> & { component: number }>(
    session.sql('read_candidates'),
  );
  for await (const rows of candidates) {
    for (const { component, block, time, hash, from, to, value, token } of rows) {
      if (slice.length > 0 && (component !== current || slice.length >= SLICE_TRANSFERS)) {
        yield evidenceRows(fallback(slice));
        slice = [];
      }
      current = component;
      slice.push({ block, time, hash, from, to, value, token, size: Number(value) });
    }
  }
  if (slice.length > 0) yield evidenceRows(fallback(slice));
}

/** `dropServices` is the script that makes `private_pairs` of `trimmed`. */
export async function searchRings(
  session: Session,
  dropServices: string,
  fallback: (slice: Transfer[]) => Rings,
): Promise<void> {
  await session.run(session.sql('count_pairs'));
  await trim(session, 'pairs');
  await session.run(session.sql(dropServices));
  await trim(session, 'private_pairs');
  await listComponents(session);
  await session.upload('insert_evidence', fallbacks(session, fallback));
  await session.run(session.sql('insert_self_transfers'));
  await session.run(session.sql('insert_rings'));
}
