// The pieces of SQL that fit the statements in sql/ and merge/sql/ to one dataset. All come from its definition.
//
// {{name}}         Meaning                                                 For transactions
// dataset          Its name                                                transactions
// raw, history     Its rows; its other copies and removals                 raw_transactions, history_transactions
// pending          What leases have listed                                 log_pending (these three are all_… across shards)
// is_here          A row belongs on this shard                             true, or <last 4 bytes of hash> % 2 = {shard}
// key, key_hash    The identity; 64 bits of it                             hash; cityHash64(hash)
// probe            What stored rows are sifted by                          cityHash64(hash)
// block            The block number, or a null                             block_number
// columns          Its fields, and the surrogate key's flag                hash, nonce, …, has_hash
// stub             The columns that find a record                          hash, block_number, has_hash
// origin           Where a copy came from                                  produced, supersedes, source, line, sender, file
// produced         A copy's stamp                                          produced (a list has it in `version`)
// and_sequence     The column by which it is indexed, if it is            , sequence
// and_next_sequence  That column's value for rows inserted now             , greatest({batch}, <the watermark> + …) AS sequence
// removal_origin   The same, stamped with the time of the command          bitShiftLeft(toUInt128(supersedes), 72), …
// digest           A hash of all the fields                                ifNull(cityHash64(0, hash), 0) + …
// own_digest       The same, without those that other copies filled        … + ifNull(cityHash64(8, gas), 0) * (bitTest(borrowed, 8) = 0) + …
// own_columns      The fields, without those that other copies filled      hash, if(bitTest(borrowed, 1), NULL, nonce), …
// no_own, has_own  `borrowed` of a row that is none of its copies; not so  18446744073709551615; borrowed != that
// own_copies       The merged rows that stand for a copy                   SELECT hash, digest FROM merged WHERE …
// known            A bit for each optional field that has a value          (nonce IS NOT NULL) * 2 + …
// first_values     Each field from the first ranked copy that has it       ifNull(argMin(r.nonce, place), NULL) AS nonce, …
// rekeyed, linked  Copies under their match's identity; the matched keys   No match, unless merge/hashless.ts gives these
// refused          The copies that conflict with a better one              merge/sql/refused.sql
// completes        Whether its records complete another dataset's          false (true for receipts)
// completed        The fields, filled from a completion                    ifNull(c.receipt_status, completion_receipt_status) AS …
// has_completion   Whether a row has one                                   has_completion
// join_completion  Joins the completions to single copies                  LEFT JOIN (SELECT … FROM raw_receipts …) AS p ON …
// join_staged_completion  The same for the staged rows
// completions      The completions, as more copies                         UNION ALL SELECT transaction_hash, … FROM raw_receipts …
// near_staged      A stored row is near the blocks of `staged`             intDiv(block_number, 64) GLOBAL IN (…)
// near_known, near_scope   The same for `known` and `scope`
// in_scope         A stored row is of a record in `scope`                  <near_scope> AND cityHash64(hash) GLOBAL IN (…)
// related_keys     The nearby completions, or records to complete          UNION ALL SELECT transaction_hash, block_number FROM raw_receipts …
// removed_staged, removed_events   The blocks of that table which a removal may cover: sql/removed_blocks.sql
// retracted_events The files of `events` that are retracted: sql/retracted_files.sql
// and_not_spared   Empty, but for a retraction's dry run: retraction.ts
// intent_is_open   Throws if the write has been fenced                     NOT throwIf(…, 'weir: the write was fenced')
// may_insert       That, and throws if the dataset is leased               … AND NOT throwIf(…, 'weir: the table is leased')
import {
  completerOf,
  definitionOf,
  parentOf,
  isRequired,
  type Dataset,
} from '../../schemas/datasets/index.js';
import { INTENT_IS_OPEN, noLease } from './intents.js';
import { nextSequence } from '../lookups/watermark.js';
import { stagedColumns, type StagedColumn } from '../native/columns.js';
import type { Store } from '../store.js';

export type Fragments = Record<string, string>;

const ORIGIN = ['produced', 'supersedes', 'source', 'line', 'sender', 'file'];
/** `borrowed` of a row that stands for none of its copies. */
const NO_OWN = '18446744073709551615';

/** A field's column, with its bit in the masks. */
interface Column extends StagedColumn {
  bit: number;
  /** The SQL for a value that is not known. Absent where a copy always knows the field. */
  unknown?: string;
}

export function columnsOf(dataset: Dataset): Column[] {
  const { emptyIsValue } = definitionOf(dataset);
  return stagedColumns(dataset).map((column, bit) => {
    const empty = column.nullable ? 'NULL' : /selectors|text/.test(column.kind) ? "''" : undefined;
    return { ...column, bit, unknown: emptyIsValue?.includes(column.name) ? undefined : empty };
  });
}

/** The value, or null where it is not known. */
export function valueOf({ name, unknown }: Column, table = ''): string {
  return unknown === "''" ? `nullIf(${table}${name}, '')` : table + name;
}

/** The condition that a row of `dataset` is in a block near those of `rows`. */
export function near(store: Store, dataset: Dataset, rows: string, block: string | undefined): string {
  const { block: column } = definitionOf(dataset);
  if (!block || !isRequired(dataset, column)) return 'true';
  return store.sql('clickhouse/write/sql/nearby.sql', { column, rows, block });
}

/** A copy's stamp. For a list that is to the microsecond, from its version, which sql/plan_latest.sql makes. */
export function producedOf(dataset: Dataset): string {
  if (definitionOf(dataset).keeps !== 'latest') return 'produced';
  return 'bitShiftLeft(toUInt128(bitShiftRight(version, 96) * 1000 + bitShiftRight(version, 80) % 65536), 72)';
}

/** A sum, so that a field which a later release adds leaves the stored digests as they are. */
function digestOf(columns: Column[], ownOnly: boolean): string {
  const terms = columns.map((column) => {
    const term = `ifNull(cityHash64(${column.bit}, ${valueOf(column)}), 0)`;
    return ownOnly && column.unknown ? `${term} * (bitTest(borrowed, ${column.bit}) = 0)` : term;
  });
  return `(${terms.join(' + ')})`;
}

function firstValues(dataset: Dataset, columns: Column[]): string {
  const { identity, surrogateKey } = definitionOf(dataset);
  const fields = columns
    .filter(({ name }) => !identity.includes(name))
    .map((column) => {
      const { name, unknown, nullable } = column;
      if (unknown) return `ifNull(argMin(${valueOf(column, 'r.')}, place), ${unknown}) AS ${name}`;
      // In a tuple, a null is a value like any other.
      if (nullable) return `argMinIf(tuple(r.${name}), place, role != 'completion').1 AS ${name}`;
      return `argMinIf(r.${name}, place, role != 'completion') AS ${name}`;
    });
  const own = [...(surrogateKey ? [surrogateKey.flag] : []), ...ORIGIN, 'digest', 'known'];
  return [...fields, ...own.map((name) => `argMinIf(r.${name}, place, role = 'own') AS ${name}`)].join(', ');
}

/** How the records of another dataset, if one completes this, enter a merge. */
function completionFragments(store: Store, dataset: Dataset, names: string[]): Fragments {
  const other = completerOf(dataset);
  if (!other)
    return { completed: names.join(', '), has_completion: 'false', join_completion: '', completions: '' };
  const { identity, block, surrogateKey } = definitionOf(dataset);
  const { fields } = definitionOf(other).completes!;
  const place = [...identity, block!];
  const lent = Object.keys(fields).filter((name) => !place.includes(name));
  const theirPlace = place.map((name) => fields[name]).join(', ');
  // A completion is on the shard of the record that it completes.
  const stored = `FROM raw_${other} WHERE ${near(store, other, 'scope', 'block')}`;
  const theirKey = `cityHash64(${identity.map((name) => fields[name]).join(', ')})`;
  // A join on 64 bits takes half the time. A row whose match is not its own is left out, as is one that disagrees.
  const join = (nearby: string, keys: string): string => `LEFT JOIN
      (
          SELECT true AS has_completion, ${theirKey} AS completion_key, ${Object.entries(fields)
            .map(
              ([name, own]) => `${place.includes(name) ? own : `toNullable(${own})`} AS completion_${name}`,
            )
            .join(', ')}
          ${nearby} AND completion_key IN (${keys})
      ) AS p ON cityHash64(${identity.map((name) => `c.${name}`).join(', ')}) = completion_key
      WHERE NOT has_completion
          OR (${[...place, ...lent].map((name) => `ifNull(c.${name} = completion_${name}, true)`).join(' AND ')})`;
  const asCopy = columnsOf(dataset).map(
    ({ name, type }) => fields[name] ?? `defaultValueOfTypeName('${type.replaceAll("'", "''")}')`,
  );
  return {
    completed: names
      .map((name) => (lent.includes(name) ? `ifNull(c.${name}, completion_${name}) AS ${name}` : name))
      .join(', '),
    has_completion: 'has_completion',
    join_completion: join(stored, 'SELECT key FROM scope'),
    join_staged_completion: join(
      `FROM raw_${other} WHERE ${near(store, other, 'staged', block)}`,
      `SELECT cityHash64(${identity.join(', ')}) FROM staged`,
    ),
    completions: `UNION ALL
      SELECT ${[...asCopy, ...(surrogateKey ? ['true'] : []), ...ORIGIN].join(', ')}, 0, 'raw', 0, 0, 'completion'
      ${stored} AND (${theirPlace}) IN
          (SELECT ${place.join(', ')} FROM contested ORDER BY supersedes DESC, produced LIMIT 1 BY ${identity.join(', ')})`,
  };
}

/** Selects the identities and blocks, near the staged rows, of the records that these complete or are completed by. */
export function relatedKeys(store: Store, dataset: Dataset): string | undefined {
  const other = completerOf(dataset) ?? parentOf(dataset);
  if (other === dataset) return undefined;
  return `SELECT ${definitionOf(other).identity.join(', ')}, ${definitionOf(other).block} FROM raw_${other}
          WHERE ${near(store, other, 'staged', definitionOf(dataset).block)}`;
}

/**
 * With `everywhere`, a plan reads all shards and keeps what belongs to `{shard}`. Otherwise it reads the
 * shard that it runs on.
 */
export function fragmentsOf(store: Store, dataset: Dataset, everywhere: boolean): Fragments {
  const { identity, surrogateKey, shardKey, aggregates, indexed, block: blockField } = definitionOf(dataset);
  const columns = columnsOf(dataset);
  const flag = surrogateKey ? [surrogateKey.flag] : [];
  const table = (name: string): string => (everywhere ? store.everywhere(name) : name);
  const key = identity.join(', ');
  const block = blockField ?? 'CAST(NULL AS Nullable(UInt32))';
  const nearScope = near(store, dataset, 'scope', 'block');
  const names = [...columns.map(({ name }) => name), ...flag];
  const removedIn = (rows: string): string =>
    store.sql('clickhouse/write/sql/removed_blocks.sql', { dataset, block, rows });
  const known = columns.filter(({ unknown }) => unknown);
  const related = relatedKeys(store, dataset);

  return {
    dataset,
    raw: table(`raw_${dataset}`),
    history: table(`history_${dataset}`),
    pending: table('log_pending'),
    // The same choice as shardOf makes. Only a dataset with a surrogate key is planned everywhere, and its key is hex.
    is_here: everywhere
      ? `reinterpretAsUInt32(reverse(substring(${shardKey}, -4))) % ${store.shards.length} = {shard:UInt32}`
      : 'true',

    key,
    key_hash: `cityHash64(${key})`,
    // What stored rows are sifted by. A shuffled batch is near all of them, and a set of 64 bits is the quicker
    // to search. Where the blocks do not narrow the search, the identity must, as the sort key.
    probe: nearScope === 'true' ? key : `cityHash64(${key})`,
    block,
    columns: names.join(', '),
    stub: [...new Set([...identity, ...(blockField ? [blockField] : []), ...flag])].join(', '),
    origin: ORIGIN.join(', '),
    produced: producedOf(dataset),
    and_sequence: indexed ? ', sequence' : '',
    and_next_sequence: indexed ? `, ${nextSequence(dataset)} AS sequence` : '',
    removal_origin: ['bitShiftLeft(toUInt128(supersedes), 72)', ...ORIGIN.slice(1)].join(', '),

    digest: digestOf(columns, false),
    own_digest: digestOf(columns, true),
    own_columns: [
      ...columns.map(({ name, bit, unknown }) =>
        unknown ? `if(bitTest(borrowed, ${bit}), ${unknown}, ${name})` : name,
      ),
      ...flag,
    ].join(', '),
    no_own: NO_OWN,
    has_own: `borrowed != ${NO_OWN}`,
    own_copies: `SELECT ${key}, digest FROM merged WHERE new_borrowed != ${NO_OWN}`,
    known: `toUInt64(${known.map((column) => `(${valueOf(column)} IS NOT NULL) * ${1n << BigInt(column.bit)}`).join(' + ') || 0})`,
    first_values: firstValues(dataset, columns),
    rekeyed: "SELECT *, toLowCardinality('own') AS role FROM contested",
    linked: '',
    completes: String(parentOf(dataset) !== dataset),
    ...completionFragments(store, dataset, names),

    near_staged: near(store, dataset, 'staged', blockField),
    near_known: near(store, dataset, 'known', 'known_block'),
    near_scope: nearScope,
    in_scope: `${nearScope} AND cityHash64(${key}) GLOBAL IN (SELECT key FROM scope)`,
    related_keys: related ? `UNION ALL ${related}` : '',
    removed_staged: removedIn('staged'),
    removed_events: removedIn('events'),
    retracted_events: store.sql('clickhouse/write/sql/retracted_files.sql', { dataset, rows: 'events' }),
    and_not_spared: '',

    intent_is_open: INTENT_IS_OPEN,
    may_insert: [...(aggregates.length > 0 ? [INTENT_IS_OPEN] : []), noLease('open', 'fenced')].join(' AND '),
  };
}
