import { definitionOf, type Dataset } from '../../schemas/datasets/index.js';
import type { Kind } from '../../schemas/values/fields.js';

/** Rows of one dataset for one shard, as Native blocks. */
export interface ShardRows {
  shard: number;
  /** False for transactions that came with no hash. */
  hashed: boolean;
  action: 'add' | 'replace' | 'remove' | 'sync';
  rows: number;
  /** Whether any came from a file. */
  isFiled?: boolean;
  blocks: Uint8Array[];
  /** For each block: see distinct.ts. */
  keys: Int32Array[];
}

/** A column of the temporary table that a batch is uploaded into. */
export interface StagedColumn {
  name: string;
  kind: Kind;
  nullable: boolean;
  type: string;
}

const TYPES: Record<Kind, string> = {
  uint32: 'UInt32',
  uint64: 'UInt64',
  uint128: 'UInt128',
  uint256: 'UInt256',
  address: 'FixedString(20)',
  hash: 'FixedString(32)',
  bytes: 'String',
  seconds: "DateTime('UTC')",
  flag: 'UInt8',
  selectors: 'String',
  standard: 'String',
  text: 'String',
};

/** The columns of a dataset's fields, in the order of a row's members. */
export function stagedColumns(dataset: Dataset): StagedColumn[] {
  const { fields, identity } = definitionOf(dataset);
  return fields.map(({ name, kind, optional }) => {
    // An absent field of the identity is 0, or is given a surrogate key in its place.
    const nullable = optional && kind !== 'selectors' && !identity.includes(name);
    return { name, kind, nullable, type: nullable ? `Nullable(${TYPES[kind]})` : TYPES[kind] };
  });
}
