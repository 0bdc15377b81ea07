import { fieldsOf, type Field } from '../values/fields.js';
import { blocks } from './blocks.js';
import { contracts } from './contracts.js';
import type { Definition } from './definition.js';
import { labels } from './labels.js';
import { prices } from './prices.js';
import { receipts } from './receipts.js';
import { scams } from './scams.js';
import { tokenTransfers } from './token-transfers.js';
import { tokens } from './tokens.js';
import { traces } from './traces.js';
import { transactions } from './transactions.js';
import { withdrawals } from './withdrawals.js';

/** In the order in which their layouts are tried, and their counts are shown. */
const DEFINITIONS = {
  transactions,
  blocks,
  contracts,
  scams,
  receipts,
  token_transfers: tokenTransfers,
  tokens,
  labels,
  traces,
  withdrawals,
  prices,
};

/** A dataset's name, which is its topic's too. */
export type Dataset = keyof typeof DEFINITIONS;
export const DATASETS = Object.keys(DEFINITIONS) as Dataset[];

const resolved = new Map(
  DATASETS.map((name) => [name, { ...DEFINITIONS[name], fields: fieldsOf(DEFINITIONS[name].schema) }]),
);

export function definitionOf(dataset: Dataset): Definition & { fields: Field[] } {
  return resolved.get(dataset)!;
}

/** Whether every record of the dataset has this field. */
export function isRequired(dataset: Dataset, field: string | undefined): field is string {
  return definitionOf(dataset).fields.some(({ name, optional }) => name === field && !optional);
}

/** The dataset that this one completes, or else itself. Datasets with one parent are written under one lock. */
export function parentOf(dataset: Dataset): Dataset {
  return (definitionOf(dataset).completes?.dataset as Dataset | undefined) ?? dataset;
}

/** The dataset that completes this one. There is at most one. */
export function completerOf(dataset: Dataset): Dataset | undefined {
  return DATASETS.find((other) => other !== dataset && parentOf(other) === dataset);
}
