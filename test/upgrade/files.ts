// What each release is given. All of it is synthetic.
import {
  addressOf,
  csv,
  generated,
  generatedDatasets,
  hashOf,
  MARCH_2017,
  transaction,
  withRows,
  type Fields,
} from '../support/samples.js';
import { etlFile, tokenTransfer } from '../support/tokens.js';

const options = { transactions: 6000, seed: 21, receipts: true, rings: 3 };
const chain = generated(options);
const hashless = (id: number, changes: Fields = {}): Fields => transaction(id, { hash: '', ...changes });

/** Every release stores these. */
export const STORED = {
  ...chain,
  transactions: withRows(chain.transactions, (rows) => rows.filter((_, index) => index % 10 > 0)),
  hashless: csv([hashless(1), hashless(1), hashless(2), hashless(3, { to_address: '', gas: '' })]),
  faulty: csv([transaction(11), transaction(11, { gas: 1 }), transaction(12, { value: '1.5' })]),
  // These two had other identities: no hash, and an id from the address as it is spelled.
  etherscan: csv([
    {
      Txhash: hashOf(20),
      Blockno: 20,
      UnixTimestamp: MARCH_2017,
      From: addressOf(1),
      To: addressOf(2),
      'Value_IN(ETH)': 1.5,
    },
  ]),
  nameless: csv([{ category: 'Phishing', address: `0x${addressOf(2).slice(2).toUpperCase()}` }]),
};
/** By message format, what is left unread on the topics. */
export const WAITING = {
  rows: {
    rest: withRows(chain.transactions, (rows) => rows.filter((_, index) => index % 10 < 2)),
    listing: csv([
      { id: 9001, name: 'a', category: 'Phishing', address: addressOf('recipient'), status: 'Offline' },
    ]),
  },
  json: { more: csv([hashless(1), hashless(1), hashless(1), hashless(4)]) },
};

/** Schema 4 skips this file, and notes it as loaded. */
export const TOKEN_TRANSFER = etlFile([tokenTransfer(1)]);

const paid = (id: number, changes: Fields = {}): Fields =>
  transaction(id, { to_address: addressOf('recipient'), ...changes });
const receipt = (id: number, status: number): Fields => ({
  transaction_hash: hashOf(id),
  block_number: 1000 + id,
  cumulative_gas_used: 21_000,
  gas_used: 21_000,
  status,
});

/** From schema 10 on: the other datasets, and then each command with its file. */
export const SINCE_10 = {
  stored: {
    ...generatedDatasets(options, 'token_transfers', 'tokens', 'labels'),
    roundTrip: csv(
      [41, 42].map((id) =>
        tokenTransfer(id, {
          token_address: addressOf('collection'),
          from_address: addressOf(id % 2),
          to_address: addressOf(1 - (id % 2)),
          standard: 'erc721',
          token_id: 7,
          value: 1,
        }),
      ),
    ),
    paid: csv([31, 32, 33, 34, 35, 36, 37].map((id) => paid(id))),
    // One failed, and one waits for its transaction.
    receipts: csv([receipt(31, 0), receipt(38, 1)]),
  },
  corrections: [
    { command: ['ingest', '--replace'], file: csv([paid(32, { value: 5 })]) },
    { command: ['remove'], file: csv([paid(33)]) },
  ],
  unread: [
    { command: ['produce', '--replace'], file: csv([paid(34, { value: 6 })]) },
    { command: ['produce', '--unit', 'gwei'], file: csv([paid(38, { value: 7 })]) },
    { command: ['produce'], file: csv([receipt(35, 0)]) },
    { command: ['produce'], file: etlFile([tokenTransfer(2)]) },
  ],
};

const LATE = { block_number: 20_000_000, block_timestamp: 1_717_281_407 };

/** No release before schema 17 read their withdrawals, blob gas or calls. */
export const READ_IN_PART = {
  withdrawals: csv([
    {
      ...{ number: LATE.block_number, timestamp: LATE.block_timestamp, miner: addressOf('miner'), size: 1 },
      withdrawals: JSON.stringify({
        index: 1,
        validator_index: 2,
        address: addressOf('validator'),
        amount: 5,
      }),
    },
  ]),
  blobs: csv([
    transaction(77_000, {
      ...LATE,
      receipt_gas_used: 21_000,
      receipt_blob_gas_used: 131_072,
      receipt_blob_gas_price: 3,
    }),
  ]),
  traces: csv([
    {
      ...{
        ...LATE,
        transaction_hash: hashOf(77_000),
        from_address: addressOf(1),
        to_address: addressOf(2),
        value: 11,
      },
      ...{ trace_type: 'call', call_type: 'call', trace_address: 0, status: 1 },
    },
  ]),
};
