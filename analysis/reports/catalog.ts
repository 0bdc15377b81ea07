import type { Dataset } from '../../schemas/datasets/index.js';

export interface Chart {
  column: string;
  title: string;
  /** The column is divided by this. */
  scale: number;
  /** A column whose values get a series each. */
  by?: string;
  /** In its file's name, where another chart has the same column. */
  name?: string;
}

/** A report is a view, under the same name. */
export interface Report {
  name: string;
  title: string;
  /** The datasets without which it has nothing to show. */
  needs: Dataset[];
  /** Too long to be one of all the reports. */
  onlyByName?: boolean;
  /** Ranked reports are cut to ten rows in a table. */
  ranked?: boolean;
  /** The view's columns that are there for other views, and are not shown. */
  hidden?: string[];
  /** Columns that are shown only once a dataset is loaded. */
  shownWith?: Record<string, Dataset>;
  charts?: Chart[];
  /** A column whose being zero needs explaining, and the explanation. */
  zero?: { column: string; why: string };
  /** Whether it shows what `weir wash` finds. */
  wash?: boolean;
}

const inDollars = (column: string): Report['shownWith'] => ({ [column]: 'prices', unpriced_wei: 'prices' });

export const REPORTS: Report[] = [
  {
    name: 'monthly_transactions',
    title: 'Transactions by month',
    needs: ['transactions'],
    hidden: ['gas_price_sum', 'gas_price_count'],
    shownWith: inDollars('total_usd'),
    charts: [
      { column: 'transactions', title: 'Transactions a month', scale: 1 },
      { column: 'avg_wei', title: 'Average value of a transaction (ETH)', scale: 1e18 },
    ],
  },
  {
    name: 'daily_transactions',
    title: 'Transactions by day',
    needs: ['transactions'],
    shownWith: inDollars('total_usd'),
    onlyByName: true,
  },
  {
    name: 'monthly_gas',
    title: 'Gas by month',
    needs: ['transactions'],
    charts: [
      { column: 'avg_gas_price_wei', title: 'Average gas price (gwei)', scale: 1e9 },
      { column: 'avg_contract_gas_limit', title: 'Average gas limit of contract transactions', scale: 1 },
    ],
  },
  {
    name: 'monthly_fees',
    title: 'Fees by month, of the transactions that have a receipt',
    needs: ['transactions', 'receipts'],
    shownWith: { burnt_wei: 'blocks', tips_wei: 'blocks', blob_fees_wei: 'blocks' },
    charts: [{ column: 'fees_wei', title: 'Fees a month (ETH)', scale: 1e18 }],
  },
  {
    name: 'top_contracts',
    title: 'Contracts by Ether received',
    needs: ['transactions', 'contracts'],
    shownWith: { internal_received_wei: 'traces' },
    ranked: true,
  },
  { name: 'top_miners', title: 'Miners by total block size', needs: ['blocks'], ranked: true },
  {
    name: 'top_scams',
    title: 'Scams by Ether received',
    needs: ['transactions', 'scams'],
    shownWith: { internal_received_wei: 'traces', ...inDollars('received_usd') },
    ranked: true,
  },
  {
    name: 'scam_categories',
    title: 'Scam categories by Ether received',
    needs: ['transactions', 'scams'],
    shownWith: inDollars('received_usd'),
  },
  {
    name: 'monthly_scams',
    title: 'Scams by month',
    shownWith: inDollars('received_usd'),
    needs: ['transactions', 'scams'],
    charts: [
      { column: 'received_wei', title: 'Ether received by scams (ETH)', scale: 1e18, by: 'category' },
      {
        column: 'received_wei',
        title: 'Ether received by scams, by their latest status (ETH)',
        scale: 1e18,
        by: 'status',
        name: 'received_wei_by_status',
      },
    ],
  },
  {
    name: 'block_overhead',
    title: 'Space taken by the five hex columns of blocks',
    needs: ['blocks'],
    zero: {
      column: 'blocks',
      why: 'block_overhead is zero because no block that it counts has logs_bloom, sha3_uncles, transactions_root, state_root or receipts_root. Load blocks that have those columns.',
    },
  },
  { name: 'contract_types', title: 'Contracts by kind', needs: ['contracts'] },
  {
    name: 'contract_activity',
    title: 'Contracts by transactions received',
    needs: ['contracts'],
    ranked: true,
  },
  {
    name: 'repeated_transfers',
    title: 'Equal transfers to one address in one block',
    needs: ['transactions'],
    ranked: true,
  },
  {
    name: 'wash_rings',
    title: 'Wash rings by volume',
    needs: ['transactions'],
    ranked: true,
    wash: true,
    hidden: ['imbalance', 'round_seconds'],
  },
  {
    name: 'wash_traders',
    title: 'Wash traders by volume',
    needs: ['transactions'],
    ranked: true,
    wash: true,
  },
  {
    name: 'monthly_token_transfers',
    title: 'Token transfers by month',
    needs: ['token_transfers'],
    charts: [{ column: 'transfers', title: 'Token transfers a month', scale: 1, by: 'standard' }],
  },
  { name: 'top_tokens', title: 'Tokens by transfers', needs: ['token_transfers'], ranked: true },
  {
    name: 'scam_tokens',
    title: 'Tokens that scams received, by transfers',
    needs: ['token_transfers', 'scams'],
    ranked: true,
  },
  {
    name: 'token_wash_rings',
    title: 'Token wash rings by transfers',
    needs: ['token_transfers'],
    ranked: true,
    wash: true,
    hidden: ['imbalance', 'round_seconds', 'label'],
  },
  {
    name: 'nft_round_trips',
    title: 'NFTs that came back to an owner',
    needs: ['token_transfers'],
    ranked: true,
    wash: true,
    hidden: ['label'],
  },
];
