import { etlColumns } from '../../schemas/layouts.js';
import type { Dataset } from '../../schemas/records.js';
import { blockRows } from './blocks.js';
import { contractRows } from './contracts.js';
import { ChainPlan, type ChainOptions, type Month } from './plan.js';
import { inventScams, scamsJson, type SyntheticScam } from './scams.js';
import { RECEIPT_COLUMNS, transactionRows } from './transactions.js';

export type TableDataset = Exclude<Dataset, 'scams'>;

export const FILE_NAMES: Record<Dataset, string> = {
  transactions: 'transactions.csv',
  blocks: 'blocks.csv',
  contracts: 'contracts.csv',
  scams: 'scams.json',
};

const PIECE_CHARACTERS = 256 * 1024;

/** A seeded synthetic chain. The same options give the same bytes, and each dataset can be made alone. */
export class SyntheticChain {
  readonly plan: ChainPlan;
  readonly scams: SyntheticScam[];

  constructor(options: ChainOptions) {
    this.plan = new ChainPlan(options);
    this.scams = inventScams(this.plan);
  }

  columns(dataset: TableDataset): string[] {
    const columns = etlColumns(dataset, { transactions: 15, blocks: 19, contracts: 6 }[dataset]);
    return dataset === 'transactions' && this.plan.options.receipts
      ? [...columns, ...RECEIPT_COLUMNS]
      : columns;
  }

  rows(dataset: TableDataset, month: Month): Iterable<string> {
    if (dataset === 'transactions') return transactionRows(this.plan, month, this.scams);
    return dataset === 'blocks' ? blockRows(this.plan, month) : contractRows(this.plan, month);
  }

  /** A dataset's file, in pieces. */
  *file(dataset: Dataset): Generator<Buffer> {
    if (dataset === 'scams') {
      yield Buffer.from(scamsJson(this.scams));
      return;
    }
    let text = `${this.columns(dataset).join(',')}\n`;
    for (const month of this.plan.months) {
      for (const row of this.rows(dataset, month)) {
        text += `${row}\n`;
        if (text.length < PIECE_CHARACTERS) continue;
        yield Buffer.from(text, 'latin1');
        text = '';
      }
    }
    yield Buffer.from(text, 'latin1');
  }
}
