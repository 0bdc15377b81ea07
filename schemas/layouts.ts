import type { LayoutSpec } from './datasets/definition.js';
import { DATASETS, definitionOf, type Dataset } from './datasets/index.js';

export interface Layout extends LayoutSpec {
  dataset: Dataset;
}

/** The first whose signature fits is used. */
export const LAYOUTS: Layout[] = DATASETS.flatMap((dataset) =>
  definitionOf(dataset).layouts.map((layout) => ({ ...layout, dataset })),
);

export const HEADERLESS: string[][] = DATASETS.flatMap((dataset) => definitionOf(dataset).headerless ?? []);

/** Kinds of record that come in the same exports and that weir does not keep. Checked before the layouts. */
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
