// One source may have hashes and another none, or lack gas. Their rows then have different identities, which
// can be on different shards, and are matched by what they have in common.
import { definitionOf, type Dataset } from '../../../schemas/datasets/index.js';
import { inParallel } from '../../../support/parallel.js';
import { near, type Fragments } from '../fragments.js';
import { refusedAmong } from './conflicts.js';
import { matchGroup, type Candidate } from './match.js';
import { script, type ShardSession } from '../session.js';

type CandidateRow = [string, number, number[], Candidate['compatible'], Candidate['preferred']];

function matchingFragments(dataset: Dataset): Fragments {
  const { of, flag, same, compatible, preferred } = definitionOf(dataset).surrogateKey!;
  const lacks = of.filter((name) => !same.includes(name)).map((name, bit) => `isNull(${name}) * ${2 ** bit}`);
  const firsts = (names: string[]): string =>
    names.map((name) => `toString(argMin(${name}, rank))`).join(', ');
  return {
    flag,
    shape: `toUInt8(if(${flag}, 0, 1 + ${lacks.join(' + ') || 0}))`,
    same: same.join(', '),
    group: `cityHash64(${same.map((name) => `ifNull(cityHash64(${name}), 0)`).join(', ')})`,
    compatible: firsts(compatible),
    preferred: firsts(preferred),
  };
}

/** Most databases have identities throughout, which this shows without reading a row. */
const MAY_HAVE_OTHERS =
  '(SELECT 1 FROM {{all_raw}} WHERE NOT {{flag}} LIMIT 1) UNION ALL (SELECT 1 FROM {{all_history}} LIMIT 1)';

/** Whether rows of several shapes are in or near `rows`, a temporary table. */
export async function isMixed(
  sessions: ShardSession[],
  rows: 'staged' | 'scope',
  hashed = false,
): Promise<boolean> {
  const shapes = await inParallel(sessions, async (session) => {
    const { store, dataset } = session;
    const { surrogateKey, block } = definitionOf(dataset);
    if (!surrogateKey) return [];
    const fragments = {
      ...matchingFragments(dataset),
      all_raw: store.everywhere(`raw_${dataset}`),
      all_history: store.everywhere(`history_${dataset}`),
      near: near(store, dataset, rows, rows === 'scope' ? 'block' : block),
    };
    if (hashed && (await session.select(MAY_HAVE_OTHERS, fragments)).length === 0) return [{ shape: 0 }];
    session.params.all_hashed = hashed;
    return session.select<{ shape: number }>(script('merge/shapes'), fragments);
  });
  return new Set(shapes.flat().map(({ shape }) => shape)).size > 1;
}

export function widenScope(session: ShardSession): Promise<void> {
  return session.run(script('merge/widen_scope'), matchingFragments(session.dataset));
}

/** Matches the `copies`, which every session has whole. Returns the fragments with which a merge follows that. */
export async function matchCopies(sessions: ShardSession[]): Promise<Fragments> {
  const first = sessions[0]!;
  const ranked_copies =
    "(SELECT *, (bitNot(supersedes), produced, digest) AS rank, 'own' AS role FROM copies)";
  const groups = await first.select<{ candidates: CandidateRow[] }>(script('merge/candidates'), {
    ...matchingFragments(first.dataset),
    ranked_copies,
    refused: refusedAmong(first, ranked_copies),
  });
  const links = groups.flatMap(({ candidates }) => [
    ...matchGroup(
      candidates.map(([identity, shape, senders, compatible, preferred]) => ({
        identity,
        shape,
        senders,
        compatible,
        preferred,
      })),
    ),
  ]);
  const bytes = Buffer.from(links.flat().join(''), 'hex');
  await inParallel(sessions, async (session) => {
    await session.run(
      'CREATE TEMPORARY TABLE links (hashless FixedString(32), target FixedString(32)) ENGINE = Memory',
    );
    if (bytes.length > 0)
      await session.server.upload('INSERT INTO links FORMAT RowBinary', [bytes], await session.options());
  });
  return {
    linked: 'UNION ALL SELECT cityHash64(arrayJoin([hashless, target])) FROM links',
    rekeyed: first.sql(
      `SELECT c.* EXCEPT ({{key}}), if(is_hashless, target, c.{{key}}) AS {{key}},
           toLowCardinality(if(is_hashless, 'hashless', 'own')) AS role
       FROM contested AS c LEFT JOIN (SELECT *, true AS is_hashless FROM links) AS l ON c.{{key}} = l.hashless`,
    ),
  };
}
