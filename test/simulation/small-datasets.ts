// The withdrawals, prices and tokens of a simulation, and what the views must make of them.
import { groups, monthOf, moved, timeOf, type Text, type Views } from '../support/reference.js';
import { addressOf } from '../support/samples.js';

export type SmallDatasets = Record<'withdrawals' | 'prices' | 'tokens', Text[]>;

const dayOf = (seconds: string): string => timeOf(Number(seconds)).slice(0, 10);

/** Every block has a withdrawal, and its day a price. A day with no block has none. */
export function smallDatasetsOf(blocks: Text[]): SmallDatasets {
  return {
    withdrawals: blocks.map(({ number, miner, timestamp }, index) => ({
      withdrawal_index: String(index),
      validator_index: String(index % 7),
      address: miner!,
      value: `${index + 1}000000000`,
      block_number: number!,
      block_timestamp: timestamp!,
    })),
    prices: groups(blocks, (row) => dayOf(row.timestamp!)).map(([day], index) => ({
      day,
      usd: String(index + 1),
    })),
    tokens: [3, 4, 5, 6, 7].map((kind) => ({
      address: addressOf(`token ${kind}`),
      symbol: `T${kind}`,
      name: `Token ${kind}`,
      decimals: String(kind),
    })),
  };
}

export function smallViewsOf({ withdrawals, prices, tokens }: SmallDatasets, transactions: Text[]): Views {
  const dollars = new Map(prices.map(({ day, usd }) => [day!, BigInt(usd!)]));
  const centsOf = (rows: Text[]): bigint | null => {
    const days = groups(rows, (row) => dayOf(row.block_timestamp!)).filter(([day]) => dollars.has(day));
    const worth = days.reduce((sum, [day, ofDay]) => sum + moved(ofDay) * dollars.get(day)!, 0n);
    return days.length > 0 ? (worth + 5n * 10n ** 15n) / 10n ** 16n : null;
  };
  return {
    withdrawals: withdrawals.map(({ withdrawal_index, block_timestamp, ...row }) => ({
      ...row,
      index: withdrawal_index!,
      block_timestamp: timeOf(Number(block_timestamp)),
    })),
    // The follower adds the tokens that its node has no names for.
    '(SELECT * FROM tokens WHERE symbol IS NOT NULL)': tokens,
    '(SELECT month, toInt256(total_usd * 100) AS cents FROM monthly_transactions)': groups(
      transactions,
      monthOf,
    ).map(([month, rows]) => ({ month, cents: centsOf(rows) })),
  };
}
