import type { Dataset } from '../../schemas/datasets/index.js';

export interface RankingDefinition {
  table: string;
  /** The dataset that names its addresses. sql/ has the query of those, under the dataset's name. */
  list: Dataset;
  /** What that query says of each address. */
  listed: string[];
  /** The aggregate by `address` and `month` that it is cut from, and the dataset which feeds that. */
  source: string;
  dataset: Dataset;
  /** The levels at which it keeps sums. */
  levels: ('month' | 'total' | 'kind' | 'first_digits')[];
}

export const RANKINGS: RankingDefinition[] = [
  {
    table: 'agg_contracts',
    list: 'contracts',
    listed: ['address', 'kind'],
    source: 'agg_addresses',
    dataset: 'transactions',
    levels: ['month', 'total', 'kind', 'first_digits'],
  },
  {
    table: 'agg_scams',
    list: 'scams',
    listed: ['address'],
    source: 'agg_addresses',
    dataset: 'transactions',
    levels: ['month'],
  },
  {
    table: 'agg_scam_tokens',
    list: 'scams',
    listed: ['address'],
    source: 'agg_token_recipients',
    dataset: 'token_transfers',
    levels: ['month'],
  },
  {
    table: 'agg_contract_internal',
    list: 'contracts',
    listed: ['address'],
    source: 'agg_internal_recipients',
    dataset: 'traces',
    levels: ['month'],
  },
  {
    table: 'agg_scam_internal',
    list: 'scams',
    listed: ['address'],
    source: 'agg_internal_recipients',
    dataset: 'traces',
    levels: ['month'],
  },
];

/** A list is always written under a lease, which lasts until its rankings agree with it. */
export function isList(dataset: Dataset): boolean {
  return RANKINGS.some(({ list }) => list === dataset);
}
