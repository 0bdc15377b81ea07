import type { LayoutSpec } from '../../schemas/datasets/definition.js';
import { DATASETS, definitionOf, type Dataset } from '../../schemas/datasets/index.js';

import { fieldsOf, type Field } from '../../schemas/values/fields.js';

export interface Layout extends LayoutSpec {
  dataset: Dataset;
}

/** The first whose signature fits is used. */
export const LAYOUTS: Layout[] = DATASETS.flatMap((dataset) =>
  definitionOf(dataset).layouts.map((layout) => ({ ...layout, dataset })),
);

export const HEADERLESS: string[][] = DATASETS.flatMap((dataset) => definitionOf(dataset).headerless ?? []);

/** Kinds of record that come in the same exports, and that weir does not keep or cannot load in this form. */
export const OTHER_KINDS: { name: string; signature: string[][] }[] = [
  {
    name: 'token transfers',
    signature: [['tokenaddress', 'erc20token', 'erc20', 'tokensymbol', 'tokenvalue', 'tokenid']],
  },
  { name: 'traces', signature: [['tracetype', 'traceaddress', 'subtraces', 'parenttxfrom', 'traceid']] },
  { name: 'logs', signature: [['logindex']] },
  { name: 'tokens', signature: [['symbol'], ['decimals']] },
];

/** Checked after the layouts, since a transaction can carry these columns too. */
export const RECEIPT_SIGNATURE = [['cumulativegasused', 'receiptcumulativegasused']];

/** By kind of skipped record, what it would need to be loaded. */
export const NEEDS: Record<string, string> = {
  'token transfers':
    "To be exact they need token_address, from_address, to_address, transaction_hash, log_index, block_number, and value in the token's smallest unit. " +
    "Etherscan's downloads cannot be: they scale amounts, and have no log index",
  logs: 'To be read for token transfers they need address, topics, data, transaction_hash, log_index and block_number',
};

/** The dataset's fields that a layout reads, and what else it reads in order to work the others out. */
export function inputsOf({ dataset, encoding }: Layout): Field[] {
  const { fields } = definitionOf(dataset);
  if (!encoding) return fields;
  return [...fields.filter(({ name }) => !encoding.gives.includes(name)), ...fieldsOf(encoding.schema)];
}
