// The list of conflicts follows the records: a change lists those that it finds, and takes off those that it ends.
import { definitionOf, type Dataset } from '../../../schemas/datasets/index.js';
import type { Kind } from '../../../schemas/values/fields.js';
import { createReject, deleteRejects, type Origin, type Reject } from '../../state/rejects.js';
import type { Store } from '../../store.js';
import { columnsOf, valueOf, type Fragments } from '../fragments.js';
import { script, type ShardSession } from '../session.js';

/** Where the staged message with this number came from. */
export type OriginOf = (message: number) => Origin | undefined;

export interface Conflicts {
  /** The staged rows that conflict, and the other copies whose conflict was not listed before. */
  count: number;
  found: Reject[];
  /** The ids of listed conflicts that no longer hold. */
  ended: string[];
}

interface ConflictRow {
  identity: string;
  difference: string;
  source: string;
  line: string;
  message: number;
  arrived: boolean;
}

const RULE = 'a record must agree with the one stored under its identity';

function shown(kind: Kind, value: string): string {
  const hex = `'0x' || lower(hex(${value}))`;
  if (kind === 'bytes') return `if(length(${value}) > 32, left(${hex}, 66) || '…', ${hex})`;
  return kind === 'hash' || kind === 'address' ? hex : `toString(${value})`;
}

function comparedColumns(dataset: Dataset): ReturnType<typeof columnsOf> {
  const { identity, mayDiffer } = definitionOf(dataset);
  return columnsOf(dataset).filter(({ name }) => !identity.includes(name) && !mayDiffer?.includes(name));
}

/** The query for the key and `rank` of each conflicting copy among `rows`, which have a `rank` and a `role`. */
export function refusedAmong(session: ShardSession, rows: string): string {
  const hashes = comparedColumns(session.dataset).map((column) => {
    const hash = `bitOr(cityHash64(${valueOf(column)}), 1)`;
    // Where a null is a value, a completion still says nothing of it.
    return column.unknown ? `ifNull(${hash}, 0)` : `if(role = 'completion', 0, ifNull(${hash}, 2))`;
  });
  return session.sql(script('merge/refused'), {
    rows,
    field_hashes: `[${hashes.join(', ')}]`,
    agrees: 'arrayAll((a, b) -> a = 0 OR b = 0 OR a = b, agreed, copy.2)',
  });
}

function conflictFragments(dataset: Dataset): Fragments {
  const { noun, identity } = definitionOf(dataset);
  const columns = columnsOf(dataset);
  const compared = comparedColumns(dataset).map((column) => {
    const [ours, theirs] = [valueOf(column, 'c.'), valueOf(column, 'm.')];
    const differs = column.unknown
      ? `ifNull(${ours} != ${theirs}, false)`
      : `(c.role != 'completion' AND ifNull(${ours} != ${theirs}, isNull(${ours}) != isNull(${theirs})))`;
    const texts = [ours, theirs].map((value) => `ifNull(${shown(column.kind, value)}, 'none')`);
    return { differs, entry: `(${differs}, '${column.name}', ${texts.join(', ')})` };
  });
  const names = columns
    .filter(({ name }) => identity.includes(name))
    .map(({ kind, name }) => shown(kind, name));
  return {
    identity: `'${noun} ' || ${names.join(" || '/' || ")}`,
    differs: compared.map(({ differs }) => differs).join(' OR '),
    differences: compared.map(({ entry }) => entry).join(', '),
  };
}

/** For a finished plan. With `possible` false, it has one copy a record. */
export async function findConflicts(
  session: ShardSession,
  possible: boolean,
  originOf?: OriginOf,
): Promise<Conflicts> {
  const { dataset, store } = session;
  const fragments = conflictFragments(dataset);
  const rows = possible ? await session.select<ConflictRow>(script('merge/conflicts'), fragments) : [];
  const anyListed = await store.head.rows(
    `SELECT 1 FROM raw_rejects WHERE kind = 'conflict' AND dataset = '${dataset}' LIMIT 1`,
  );
  const listed =
    anyListed.length > 0
      ? await session.select<{ id: string; stays: boolean }>(script('merge/listed_conflicts'), fragments)
      : [];
  const before = new Set(listed.map(({ id }) => id));
  const current = new Set<string>();
  const found = new Map<string, Reject>();
  const arrivals = new Set<string>();
  let count = 0;

  // The earliest of equal copies comes last, and gives the place.
  for (const { identity, difference, source, line, message, arrived } of rows) {
    const origin = (arrived && originOf?.(message)) || { dataset, source };
    const reject = createReject('conflict', origin, {
      rule: RULE,
      reason:
        `Conflict: ${identity} has ${difference}. The copy that was produced first stays. ` +
        'If this one is right, load it again with --replace; `weir remove` takes a wrong source out.',
      line: Number(line),
      raw: `${identity}: ${difference}`,
    });
    current.add(reject.id);
    if (arrived) count++;
    if (arrived) arrivals.add(reject.id);
    if (!before.has(reject.id)) found.set(reject.id, reject);
  }
  return {
    count: count + [...found.keys()].filter((id) => !arrivals.has(id)).length,
    found: [...found.values()],
    ended: listed.filter(({ id, stays }) => !stays && !current.has(id)).map(({ id }) => id),
  };
}

export async function listConflicts(store: Store, { found, ended }: Conflicts): Promise<void> {
  if (found.length > 0) await store.head.insert('raw_rejects', found);
  // Deleted, and not marked as resolved, because the same conflict can come about again.
  await deleteRejects(store, ended);
}
