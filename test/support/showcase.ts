// Synthetic data with which every panel has something to show.
import { parseCsv } from './reference.js';
import { csv, generated, generatedDatasets, generatedTokens, MARCH_2017, transaction } from './samples.js';
import type { Space, Stack } from './stack.js';

const options = { transactions: 20_000, seed: 9, receipts: true, sweeps: true };
const chain = { ...generated(options), ...generatedTokens(options) };
const { labels, traces, prices } = generatedDatasets(options, 'labels', 'traces', 'prices');
/** The third busiest account, which is also given a scam listing, a ring and a block. */
const address = parseCsv(labels)[2]!.address!;

const payers = new Set(
  parseCsv(traces)
    .filter((row) => row.trace_address && row.call_type === 'call' && row.value !== '0' && row.status === '1')
    .map((row) => row.transaction_hash),
);
const BLOB = {
  gas_price: 8e9,
  receipt_gas_used: 21_000,
  receipt_blob_gas_used: 131_072,
  receipt_blob_gas_price: 9,
};

export const SHOWCASE = {
  chain,
  address,
  /** Of a transaction that has token transfers and an internal transfer. */
  hash: parseCsv(chain.token_transfers).find(
    ({ transaction_hash }) => chain.transactions.includes(transaction_hash!) && payers.has(transaction_hash),
  )!.transaction_hash!,
  token: parseCsv(chain.token_transfers)[0]!.token_address!,
  transactions: options.transactions + 1,
};

/** Writes the files, and returns their paths. */
export function everyDataset(stack: Stack): string[] {
  return Object.entries({
    ...chain,
    labels,
    traces,
    prices,
    listing: csv([{ id: 9998, name: 'listed.invalid', category: 'Phishing', address }]),
    ringOfOne: csv([
      transaction(3, { from_address: address, to_address: address, block_number: 99_999, ...BLOB }),
    ]),
    baseFee: csv([{ number: 99_999, miner: address, timestamp: MARCH_2017, base_fee_per_gas: 7e9 }]),
    bad: csv([transaction(1, { gas: 'x' })]),
  }).map(([name, text]) => stack.write(name, text));
}

/** For its panel. hangs.test.ts has real ones. */
export function addOutage({ store }: Space): Promise<void> {
  return store.head.run("INSERT INTO log_outages SELECT now() - 20, 'S3', 'no answer in 15 s', now(), true");
}
