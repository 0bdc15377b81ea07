import { definitionOf, type Dataset } from '../schemas/datasets/index.js';
import type { Kind } from '../schemas/fields.js';

/** A column of the temporary table that a batch is uploaded into. */
export interface StagedColumn {
  name: string;
  kind: Kind | 'uint256';
  nullable: boolean;
  type: string;
}

const TYPES: Record<StagedColumn['kind'], string> = {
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
  text: 'String',
};

function column(name: string, kind: StagedColumn['kind'], nullable = false): StagedColumn {
  return { name, kind, nullable, type: nullable ? `Nullable(${TYPES[kind]})` : TYPES[kind] };
}

/** A dataset's fields, then where each row came from, so that a conflict can be traced. */
export function stagedColumns(dataset: Dataset): StagedColumn[] {
  const { fields, digest, identity, keeps } = definitionOf(dataset);
  const own = fields.map(({ name, kind, optional }) => {
    // A row with no identity is given a digest in its place.
    const alwaysThere = kind === 'selectors' || (digest && name === identity[0]);
    return column(name, kind, optional && !alwaysThere);
  });
  const version = keeps === 'latest' ? [column('version', 'uint256')] : [];
  return [...own, ...version, column('message', 'uint32'), column('line', 'uint64')];
}
