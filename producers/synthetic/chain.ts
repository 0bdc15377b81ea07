import { ETL_BLOCKS } from '../../schemas/datasets/blocks.js';
import { ETL_CONTRACTS } from '../../schemas/datasets/contracts.js';
import { ETL_TRANSACTIONS } from '../../schemas/datasets/transactions.js';
import { blockRows } from './blocks.js';
import { contractRows } from './contracts.js';
import { WITHDRAWAL_COLUMNS, withdrawalRows } from './forks.js';
import { LABEL_COLUMNS, labelRows } from './labels.js';
import { ChainPlan, type ChainOptions, type Month } from './plan.js';
import { PRICE_COLUMNS, priceRows } from './prices.js';
import { inventScams, scamsJson, type SyntheticScam } from './scams.js';
import { TOKEN_TRANSFER_COLUMNS, tokenTransferRows } from './token-transfers.js';
import { TOKEN_COLUMNS, tokenRows } from './tokens.js';
import { TRACE_COLUMNS, traceRows } from './traces.js';
import { BLOB_COLUMNS, RECEIPT_COLUMNS, transactionRows } from './transactions.js';

/** The datasets that are generated. */
export const FILE_NAMES = {
  transactions: 'transactions.csv',
  blocks: 'blocks.csv',
  contracts: 'contracts.csv',
  scams: 'scams.json',
  token_transfers: 'token_transfers.csv',
  tokens: 'tokens.csv',
  labels: 'labels.csv',
  traces: 'traces.csv',
  withdrawals: 'withdrawals.csv',
  prices: 'prices.csv',
};

export type Generated = keyof typeof FILE_NAMES;
export const GENERATED = Object.keys(FILE_NAMES) as Generated[];
type TableDataset = Exclude<Generated, 'scams'>;

const PIECE_BYTES = 256 * 1024;

/** A seeded synthetic chain. The same options give the same bytes, and each dataset can be made alone. */
export class SyntheticChain {
  readonly plan: ChainPlan;
  readonly scams: SyntheticScam[];

  constructor(options: ChainOptions) {
    this.plan = new ChainPlan(options);
    this.scams = inventScams(this.plan);
  }

  /** Those that its options ask for. */
  get datasets(): Generated[] {
    const { tokens, labels, traces, modern, prices } = this.plan.options;
    const optional = { token_transfers: tokens, tokens, labels, traces, withdrawals: modern, prices };
    return GENERATED.filter(
      (dataset) => !(dataset in optional) || optional[dataset as keyof typeof optional],
    );
  }

  columns(dataset: TableDataset): string[] {
    const columns = {
      transactions: ETL_TRANSACTIONS.slice(0, 15),
      blocks: ETL_BLOCKS.slice(0, 19),
      contracts: ETL_CONTRACTS,
      token_transfers: TOKEN_TRANSFER_COLUMNS,
      tokens: TOKEN_COLUMNS,
      labels: LABEL_COLUMNS,
      traces: TRACE_COLUMNS,
      withdrawals: WITHDRAWAL_COLUMNS,
      prices: PRICE_COLUMNS,
    }[dataset];
    const { receipts, modern } = this.plan.options;
    return dataset === 'transactions' && receipts
      ? [...columns, ...RECEIPT_COLUMNS, ...(modern ? BLOB_COLUMNS : [])]
      : columns;
  }

  rows(dataset: TableDataset, month: Month): Iterable<string> {
    if (dataset === 'transactions') return transactionRows(this.plan, month, this.scams);
    if (dataset === 'token_transfers') return tokenTransferRows(this.plan, month, this.scams);
    if (dataset === 'traces') return traceRows(this.plan, month, this.scams);
    if (dataset === 'withdrawals') return withdrawalRows(this.plan, month);
    if (dataset === 'prices') return priceRows(this.plan, month);
    if (dataset === 'tokens') return month.index === 0 ? tokenRows(this.plan) : [];
    if (dataset === 'labels') return month.index === 0 ? labelRows(this.plan) : [];
    return dataset === 'blocks' ? blockRows(this.plan, month) : contractRows(this.plan, month);
  }

  /** A dataset's file, in pieces. */
  *file(dataset: Generated): Generator<Buffer> {
    if (dataset === 'scams') {
      yield Buffer.from(scamsJson(this.scams));
      return;
    }
    yield Buffer.from(`${this.columns(dataset).join(',')}\n`);
    let [piece, end] = [Buffer.allocUnsafeSlow(PIECE_BYTES), 0];
    for (const month of this.plan.months) {
      for (const row of this.rows(dataset, month)) {
        if (end + row.length >= piece.length) {
          yield piece.subarray(0, end);
          [piece, end] = [Buffer.allocUnsafeSlow(PIECE_BYTES + row.length), 0];
        }
        end += piece.write(row, end, 'latin1');
        piece[end++] = 10;
      }
    }
    yield piece.subarray(0, end);
  }
}
