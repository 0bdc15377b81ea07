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
  { name: 'daily values', signature: [['dateutc'], ['unixtimestamp'], ['value']] },
  { name: 'logs', signature: [['logindex']] },
  { name: 'tokens', signature: [['symbol'], ['decimals']] },
];

/** By kind of record. Each is a sentence with no full stop. */
export const WHY_SKIPPED: Record<string, string> = {
  traces:
    'To be loaded as traces they need a hash, a block number, exact amounts, and the type, the trace address and the error or status of each call',
  'daily values':
    "Etherscan's charts of price, gas price and transactions all have this header. If this is Ether's price in dollars, add --dataset prices",
  'native transfers':
    "cryo's native_transfers cannot be made exact: nothing tells its failures, delegatecalls and top-level calls from the rest. Export its traces",
};

/** Checked after the layouts, since a transaction can carry these columns too. */
export const RECEIPT_SIGNATURE = [['cumulativegasused', 'receiptcumulativegasused']];

/** Those that would read skipped token transfers and logs, if these lacked no column. */
export const NEAREST_LAYOUTS = ['token_transfers', 'logs'].map((name) =>
  layoutNamed('token_transfers', name)!,
);

export function layoutNamed(dataset: Dataset, name: string): Layout | undefined {
  return LAYOUTS.find((layout) => layout.dataset === dataset && layout.name === name);
}

/** Its records in a message to the user: "token transfers", or "logs" for those that are still encoded. */
export function recordsName({ dataset, encoding, name }: Layout): string {
  return encoding ? name : dataset.replace('_', ' ');
}

/** The dataset's fields that a layout reads, and what else it reads in order to work the others out. */
export function inputsOf({ dataset, encoding }: Layout): Field[] {
  const { fields } = definitionOf(dataset);
  if (!encoding) return fields;
  return [...fields.filter(({ name }) => !encoding.gives.includes(name)), ...fieldsOf(encoding.schema)];
}
