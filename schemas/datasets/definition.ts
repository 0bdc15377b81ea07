import type { Unit } from '../values/amounts.js';
import type { Row, Schema } from '../values/fields.js';
import type { ParseState } from '../values/conventions.js';

/** A field that is worked out from other columns. A column that the source lacks is passed as ''. */
export interface Derived {
  from: string[];
  /** Columns that are passed after those, and that alone do not give the field. */
  also?: string[];
  /** `unit` is what the user gave for this field. */
  compute(values: string[], state: ParseState, unit?: Unit): string;
}

/**
 * One way in which a source names its columns. Names here are column keys: lower case, letters and digits
 * only. A field is always found under its own name too. Layout names travel in messages, so they are kept.
 */
export interface LayoutSpec {
  name: string;
  /** A source has this layout when it has one column from each list. */
  signature: string[][];
  /** Columns with which a source does not have it after all. */
  unless?: string[];
  /** Many other records have these columns too. So it is only for a source that fits no other layout. */
  lastResort?: boolean;
  /** Other names of a field, best first. They come after its own, unless the list has that too. */
  aliases: Record<string, string[]>;
  /** Fields of text that its sources do not have, and that are then empty. */
  lacks?: string[];
  /** A prefix that every name may have. */
  prefix?: string;
  derived?: Record<string, Derived>;
  /** For records that are not rows themselves, and hold any number of them. */
  encoding?: Encoding;
  /** What a source with these columns is warned of. It follows the source's name. */
  caution?: (keys: string[]) => string | undefined;
  /** Rows that are of another kind, told by their value in one column. They are skipped with a count. */
  others?: { column: string; value: string; kind: string };
}

export interface Encoding {
  /** What is read of a record besides the dataset's fields. It is validated before `decode` sees it. */
  schema: Schema;
  /** The fields that `decode` fills. */
  gives: string[];
  decode: Expand;
}

/** Turns one record of a source into its rows. What it leaves out, it counts with `skip`. */
export type Expand = (record: Row, skip: (kind: string) => void) => Row[];

/** A kind of record that has the columns of a dataset, and one more that gives it away. */
export interface LookAlike {
  kind: string;
  column: RegExp;
  /** Columns that it has too. */
  beside?: string[];
  /** Columns with which it is the dataset after all. */
  unless?: string[];
}

/** A source's first records, as they were written. */
export interface FirstRecords {
  /** For JSON, every member that any of the records has. */
  columns: string[];
  /** Each column's key: `blocknumber` for "Block Number". */
  keys: string[];
  /** The records that could be split into columns. */
  rows: { line: number; values: string[] }[];
  mapping: { toRow(values: string[], state: ParseState): Row };
}

/**
 * All that the readers, the consumer and the writer know of a dataset. Its rows are kept in `raw_<name>`.
 * The identity and the shard key decide where stored rows are found, so they never change after a release.
 */
export interface Definition {
  /** One record, as ethereum-etl's `type` member names it. With `uncle`, "uncles" are no longer skipped. */
  noun: string;
  /** Stored rows name a field by its place here, so new fields go at the end. At most 63. */
  schema: Schema;

  /** The fields that tell its records apart. An optional number among them is 0 where it is absent. */
  identity: string[];
  /** For records that come without the identity's first field. */
  surrogateKey?: SurrogateKey;
  /** A field of the identity. A number picks the shard by its remainder, and hex by its last four bytes'. */
  shardKey: string;
  /** The fields that hold a record's block number and chain time, where it has them. */
  block?: string;
  time?: string;
  /**
   * `first`: copies merge, and where they differ the one produced first stays.
   * `latest`: the latest copy replaces the others whole. Such a dataset can have no aggregates.
   */
  keeps: 'first' | 'latest';
  /** Puts a row that has the field `given` into its stored form, before validation. The fast decoder leaves it to zod. */
  normalize?: { given: string; apply(row: Row, state: ParseState): void };
  /**
   * Gives a row, before validation, the required fields that its kind of record goes without. It changes no row that has
   * them all, so the fast decoder need not call it. It returns a name for a record that is to be skipped.
   */
  fillIn?: (row: Row) => string | undefined;
  /** Optional fields that no total needs. A fault in one costs the field, with a warning, and not the record. */
  dispensable?: string[];
  /** Whether its records are of a block's transactions. Block 0 has none, and mempool dumps write 0 for "never mined". */
  isMined?: boolean;
  /** Fields in which two true copies can differ, so that it is no conflict. */
  mayDiffer?: string[];
  /** Another dataset whose records these complete. It then has no aggregates of its own. */
  completes?: Completion;
  /** Its fields in wei, which a source may give in another unit. A bare `--unit` is for the first. */
  amounts?: string[];
  /** The field that is 0 for a record that failed, and so moved nothing. */
  statusField?: string;
  /** For `latest`: a script in clickhouse/write/sql/ that gives the staged rows as they are to be stored. */
  stagingScript?: string;
  /** The tables that materialized views feed from it. clickhouse/aggregates/ has the query of each. */
  aggregates: string[];
  /** Whether it has a look-up index, `index_<name>`. clickhouse/lookups/sql/ has the query of its entries. */
  indexed?: boolean;
  topic?: {
    /** One partition, for readers that rely on the order of its messages. */
    ordered?: boolean;
    /** A deployment that may not create the topic carries on without the dataset. */
    optional?: boolean;
  };

  /**
   * Its sources come along with others, and must not fail their load. Unless `--dataset` names it, one that cannot
   * be loaded is skipped with a warning. Its signatures name all that it needs, and are tried before any other.
   */
  bestEffort?: boolean;
  /** The first whose signature fits is used, so the particular come before the general. */
  layouts: LayoutSpec[];
  lookAlikes?: LookAlike[];
  /** What in a source's first rows shows that they are something else. */
  detectMisread?: (sample: FirstRecords) => string | undefined;
  /** With `--dataset`, the fields of a bare list's items, and of the values of a map that has them as keys. */
  bare?: { item: string; value?: string };
  /** The columns of files that come with no header. The width picks the candidates, and the values decide. */
  headerless?: string[][];
  /** Optional fields whose emptiness says something. A source must have their column. */
  emptyIsValue?: string[];
  /** By optional field, what a source without it is warned of. */
  warnIfMissing?: Record<string, string>;
  /** For a dataset whose records are never rows one for one. */
  expand?: Expand;
  json?: JsonTraits;
}

/** Stands in for a missing identity: the SHA-256 of some fields, and of how many equal rows came before in the source. */
export interface SurrogateKey {
  /** Whole numbers, addresses and hashes. */
  of: string[];
  /** The stored column that is false for a row which has a surrogate key. */
  flag: string;
  /** Rows of two sources can be one record if they have these alike. The rest of `of` may be absent. */
  same: string[];
  /** And if they do not differ in these, where both have them. */
  compatible: string[];
  /** Where that leaves a choice, the row that does not differ in these either is taken. */
  preferred: string[];
}

/** A record counts as one more copy of the other dataset's record with the same identity and block. */
export interface Completion {
  dataset: string;
  /** By the other dataset's field, the field here. They include the identity and the block. */
  fields: Record<string, string>;
}

export interface JsonTraits {
  /** Fields that a record may leave out although the dataset needs them. */
  mayOmit?: string[];
  /** The field that a record's key fills, when the records are the members of one object. */
  keyedBy?: string;
  /** A member that lists records of another layout, which take any time from this one. `count` gets their number. */
  nested?: { member: string; layout: string; count?: string };
  /** Other values of `type` that mark its records. */
  types?: string[];
  /** A record's `type` is one of its fields, and does not say what it is, once the dataset is known. */
  ownsType?: boolean;
  /** How a line starts that can be no other kind of record. Such lines are passed on unparsed. */
  opening?: RegExp;
}

/** ethereum-etl has only ever added columns at the end, so each age is a prefix of the latest. */
export function columnPrefixes(columns: string[], ...widths: number[]): string[][] {
  return widths.map((width) => columns.slice(0, width));
}
