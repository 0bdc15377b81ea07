// A small synthetic chain whose records come in bursts.
import type { Random } from '#weir/producers/synthetic/random.js';
import type { Range } from './grafana.js';
import { addressOf, csv, ETHER, hashOf, type Fields } from './samples.js';

export interface Move {
  time: number;
  from: string;
  to: string;
  value: bigint;
}

export interface Payment extends Move {
  failed: boolean;
  gas: number;
  price: number;
  /** Absent without a receipt. */
  used?: number;
  blobPrice?: number;
  /** What its one internal call moved. Absent without traces. */
  inner?: Move;
}

export interface World {
  transactions: Payment[];
  transfers: (Move & { token: string })[];
  blocks: { time: number; miner: string; size: number; baseFee: number }[];
  marked: (Move & { ring: string; isToken: boolean })[];
  /** The chosen one. */
  ring: string;
}

const named = (name: string, count: number): string[] =>
  Array.from({ length: count }, (_, at) => addressOf(`${name} ${at}`));
export const [CONTRACTS, LISTED] = [named('contract', 12), named('listed', 3)];
const [ACCOUNTS, TOKENS, MINERS, RINGERS] = [
  named('account', 14),
  named('token', 3),
  named('miner', 12),
  named('ringer', 3),
];
/** The first scam has two addresses. */
export const SCAMS = [LISTED.slice(0, 2), LISTED.slice(2)];
export const DECIMALS = 6;
export const BLOB_GAS = 131_072;

export const SUBJECTS = {
  address: ACCOUNTS[0]!,
  contract: CONTRACTS[0]!,
  token: TOKENS[0]!,
  scam: 'scam 0 #1',
};

const START = Date.parse('2016-09-01') / 1000;

/** Dollars an Ether. Every seventh day has 0, which is no price. */
export const priceAt = (time: number): number => (Math.floor(time / 86_400) % 7) * 1.25;

/** `early` and `late` are files, each with a part of the rows. */
export function syntheticWorld(
  random: Random,
): { world: World } & Record<'early' | 'late', Record<string, string>> {
  const pick = (items: string[]): string => items[Math.floor(random.next() ** 2 * items.length)]!;
  const bursts = Array.from({ length: 70 }, () => START + random.below(700 * 86_400));
  const moveIn = (burst: number): Move => ({
    time: burst + random.below(4 * 3600),
    from: pick(random.next() < 0.1 ? LISTED : ACCOUNTS),
    to: pick([ACCOUNTS, CONTRACTS, LISTED][random.below(3)]!),
    value: random.next() < 0.1 ? 0n : BigInt(1 + random.below(1e9)) * 1_000_000_007n,
  });
  const many = <T>(count: number, make: (burst: number) => T): T[] =>
    bursts.flatMap((burst) => Array.from({ length: count }, () => make(burst)));
  const laps = (burst: number, value: bigint): Move[] =>
    Array.from({ length: 18 }, (_, hop) => ({
      time: burst + hop * 900,
      from: RINGERS[hop % 3]!,
      to: RINGERS[(hop + 1) % 3]!,
      value,
    }));
  const world: World = {
    transactions: [
      ...many(50, (burst) => {
        const used = random.next() < 0.7 ? 21_000 + random.below(9000) : undefined;
        return {
          ...moveIn(burst),
          gas: 30_000 + random.below(9000),
          price: 1e9 + random.below(1e9),
          used,
          failed: Boolean(used) && random.next() < 0.1,
        };
      }),
      ...bursts
        .slice(0, 4)
        .flatMap((burst) =>
          laps(burst, 5n * ETHER).map((move) => ({ ...move, gas: 21_000, price: 1e9, failed: false })),
        ),
    ],
    transfers: [
      ...many(25, (burst) => ({ ...moveIn(burst), token: pick(TOKENS) })),
      ...laps(bursts[0]!, 7_000_000n).map((move) => ({ ...move, token: TOKENS[1]! })),
    ],
    blocks: many(8, (burst) => ({
      time: moveIn(burst).time,
      miner: pick(MINERS),
      size: 500 + random.below(500),
      baseFee: 1 + random.below(1e9),
    })),
    marked: [],
    ring: '',
  };
  // A fifth of the transactions have their block. Others have a blob, or traces.
  const minedAt = [...new Set(world.transactions.filter((_, at) => at % 5 === 0).map(({ time }) => time))];
  world.blocks = minedAt.map((time, at) => ({ ...world.blocks[at % world.blocks.length]!, time }));
  for (const [at, row] of world.transactions.entries()) {
    if (row.used && at % 7 === 0) row.blobPrice = 1 + random.below(1e9);
    if (!row.failed && at % 3 === 0)
      row.inner = { ...moveIn(0), time: row.time, value: BigInt(1 + random.below(1e9)) * 10n ** 9n };
  }
  const placeOf = ({ time, from, to, value }: Move): Fields => ({
    block_number: time - START + 1,
    block_timestamp: time,
    from_address: from,
    to_address: to,
    value,
  });
  const rows: Record<string, Fields[]> = {
    transactions: world.transactions.map((row, id) => ({
      hash: hashOf(id),
      ...placeOf(row),
      gas: row.gas,
      gas_price: row.price,
      receipt_gas_used: row.used ?? '',
      receipt_status: row.used ? Number(!row.failed) : '',
      receipt_blob_gas_used: row.blobPrice ? BLOB_GAS : '',
      receipt_blob_gas_price: row.blobPrice ?? '',
    })),
    traces: world.transactions.flatMap((row, id) =>
      (row.inner ? [row, row.inner] : []).map((move, depth) => ({
        transaction_hash: hashOf(id),
        ...placeOf(move),
        ...{
          trace_type: 'call',
          call_type: 'call',
          trace_address: depth ? '0' : '',
          subtraces: 1 - depth,
          error: '',
        },
      })),
    ),
    transfers: world.transfers.map((row, id) => ({
      transaction_hash: hashOf(`t${id}`),
      log_index: 0,
      token_address: row.token,
      standard: 'erc20',
      ...placeOf(row),
    })),
  };
  const half = (name: string, side: number): Record<string, string> =>
    Object.fromEntries(
      Object.entries(rows).map(([dataset, all]) => [
        `${name}-${dataset}.csv`,
        csv(all.filter((_, at) => at % 3 < 2 === (side === 0))),
      ]),
    );
  const lists = {
    'blocks.csv': csv(
      world.blocks.map(({ time, miner, size, baseFee }) => ({
        number: time - START + 1,
        timestamp: time,
        miner,
        size,
        base_fee_per_gas: baseFee,
        logs_bloom: '0xabcd',
      })),
    ),
    'contracts.csv': csv(CONTRACTS.map((address, at) => ({ address, is_erc20: at % 2, is_erc721: 0 }))),
    'scams.csv': csv(
      SCAMS.flatMap((addresses, at) =>
        addresses.map((address) => ({
          id: at + 1,
          name: `scam ${at}`,
          category: `kind ${at}`,
          status: 'Active',
          address,
        })),
      ),
    ),
    'prices.csv': csv(
      Array.from({ length: 702 }, (_, day) => START + day * 86_400).map((time) => ({
        day: new Date(time * 1000).toISOString().slice(0, 10),
        usd: priceAt(time),
      })),
    ),
    'tokens.csv': csv(TOKENS.map((address) => ({ address, symbol: 'SYN', decimals: DECIMALS }))),
  };
  return { world, early: half('early', 0), late: { ...half('late', 1), ...lists } };
}

export function within(world: World, [from, to]: Range): World {
  const kept = <T extends { time: number }>(rows: T[]): T[] =>
    rows.filter(({ time }) => time >= from && time <= to);
  const { transactions, transfers, blocks, marked } = world;
  return {
    ...world,
    transactions: kept(transactions),
    transfers: kept(transfers),
    blocks: kept(blocks),
    marked: kept(marked),
  };
}
