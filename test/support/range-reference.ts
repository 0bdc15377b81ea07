// A small synthetic chain whose records come in bursts, and what each panel must make of any part of it.
import type { Random } from '#weir/producers/synthetic/random.js';
import type { Range } from './grafana.js';
import { addressOf, csv, ETHER, hashOf, type Fields } from './samples.js';

interface Move {
  time: number;
  from: string;
  to: string;
  value: bigint;
}

interface Payment extends Move {
  failed: boolean;
  gas: number;
  price: number;
  /** Absent without a receipt. */
  used?: number;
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
const [ACCOUNTS, CONTRACTS, LISTED, TOKENS, MINERS, RINGERS] = [
  named('account', 14),
  named('contract', 12),
  named('listed', 3),
  named('token', 3),
  named('miner', 12),
  named('ringer', 3),
];
/** The first scam has two addresses. */
const SCAMS = [LISTED.slice(0, 2), LISTED.slice(2)];
const DECIMALS = 6;

export const SUBJECTS = {
  address: ACCOUNTS[0]!,
  contract: CONTRACTS[0]!,
  token: TOKENS[0]!,
  scam: 'scam 0 #1',
};

const START = Date.parse('2016-09-01') / 1000;

/** `early` and `late` are files, each with half of the bursts. */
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
    })),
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
        csv(all.filter((_, at) => at % 2 === side)),
      ]),
    );
  const lists = {
    'blocks.csv': csv(
      world.blocks.map(({ time, miner, size, baseFee }, number) => ({
        number,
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

const sum = (numbers: number[]): number => numbers.reduce((total, each) => total + each, 0);
const mean = (numbers: number[]): number => sum(numbers) / numbers.length;
const units = (rows: (Move & { failed?: boolean })[]): number =>
  Number(rows.reduce((total, row) => total + (row.failed ? 0n : row.value), 0n));
const ether = (rows: Move[]): number => units(rows) / 1e18;
const tokens = (rows: Move[]): number => units(rows) / 10 ** DECIMALS;
const count = (rows: unknown[]): number => rows.length;
const used = (rows: Payment[]): number[] => rows.flatMap((row) => row.used ?? []);
const fees = (rows: Payment[]): number =>
  Number(rows.reduce((total, row) => total + BigInt(row.used ?? 0) * BigInt(row.price), 0n)) / 1e18;

function groupsOf<T>(rows: T[], keyOf: (row: T) => string): T[][] {
  const groups = new Map<string, T[]>();
  for (const row of rows) groups.set(keyOf(row), [...(groups.get(keyOf(row)) ?? []), row]);
  return [...groups].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, some]) => some);
}

const leaders = <T>(rows: T[], keyOf: (row: T) => string, measure: (rows: T[]) => number): T[][] =>
  groupsOf(rows, keyOf)
    .sort((a, b) => measure(b) - measure(a))
    .slice(0, 10);
const topTen = <T>(rows: T[], keyOf: (row: T) => string, measure: (rows: T[]) => number): number =>
  sum(leaders(rows, keyOf, measure).map(measure));

const sender = ({ from }: Move): string => from;
const recipient = ({ to }: Move): string => to;
const to = <T extends Move>(rows: T[], ...addresses: string[]): T[] =>
  rows.filter((row) => addresses.includes(row.to));
const from = <T extends Move>(rows: T[], ...addresses: string[]): T[] =>
  rows.filter((row) => addresses.includes(row.from));
const calls = (world: World): Payment[] => to(world.transactions, ...CONTRACTS);
const takings = (world: World): Payment[] => to(world.transactions, ...SCAMS[0]!);
const onward = (world: World): Payment[] =>
  from(world.transactions, ...SCAMS[0]!).filter((row) => !SCAMS[0]!.includes(row.to));
const ofToken = (world: World): World['transfers'] =>
  world.transfers.filter(({ token }) => token === SUBJECTS.token);
const inRings = (world: World): World['marked'] => world.marked.filter(({ isToken }) => !isToken);
const sizes = (rows: World['blocks']): number => sum(rows.map(({ size }) => size));
const scamOf = (row: Move): string => String(SCAMS.findIndex((addresses) => addresses.includes(row.to)));

/** A column, and what its sum must be: for a chart over time, in each bar. */
export type Check = [column: string, expected: (world: World) => number];

function addressChecks(side: typeof to, other: typeof sender, words: string[]): Record<string, Check> {
  const [verb, parties] = words;
  const { address } = SUBJECTS;
  return {
    [`Address: Ether ${verb}`]: ['Ether', (world) => ether(side(world.transactions, address))],
    [`Address: Ether ${verb} over time`]: ['Ether', (world) => ether(side(world.transactions, address))],
    [`Address: ${parties}`]: ['Ether', (world) => topTen(side(world.transactions, address), other, ether)],
    [`Address: Token transfers ${verb} over time`]: [
      'Transfers',
      (world) => count(side(world.transfers, address)),
    ],
    [`Address: Tokens ${verb}`]: ['Amount', (world) => tokens(side(world.transfers, address))],
  };
}

export const CHECKS: Record<string, Check> = {
  'Overview: Transactions': ['Transactions', (world) => count(world.transactions)],
  'Overview: Ether moved': ['Ether', (world) => ether(world.transactions)],
  'Overview: Blocks': ['Blocks', (world) => count(world.blocks)],
  'Overview: Transactions to contracts': ['Transactions', (world) => count(calls(world))],
  'Overview: Transactions over time': ['Transactions', (world) => count(world.transactions)],
  'Overview: Average value of a transaction': [
    'Average value',
    (world) => ether(world.transactions) / count(world.transactions),
  ],
  'Overview: Transactions in the latest minutes': [
    'Transactions',
    ({ transactions }) => {
      const minutes = transactions.map(({ time }) => Math.floor(time / 60));
      const newest = Math.max(...minutes);
      return count(minutes.filter((minute) => minute > newest - 60));
    },
  ],
  'Overview: Monthly totals, to the wei': ['Wei', (world) => units(world.transactions)],

  'Contracts: Transactions to contracts': ['Transactions', (world) => count(calls(world))],
  'Contracts: Ether received by contracts': ['Ether', (world) => ether(calls(world))],
  'Contracts: Top ten contracts by Ether received': [
    'Ether',
    (world) => topTen(calls(world), recipient, ether),
  ],
  'Contracts: Ether received by the chosen contract': [
    'Received',
    (world) => ether(to(world.transactions, SUBJECTS.contract)),
  ],
  'Contracts: Transactions to the chosen contract': [
    'Transactions',
    (world) => count(to(world.transactions, SUBJECTS.contract)),
  ],
  'Contracts: Kinds of contract': ['Contracts', (world) => count(groupsOf(calls(world), recipient))],
  'Contracts: Transactions to each kind of contract': ['value', (world) => count(calls(world))],

  'Tokens: Token transfers': ['Transfers', (world) => count(world.transfers)],
  'Tokens: Tokens transferred': ['Tokens', (world) => count(groupsOf(world.transfers, ({ token }) => token))],
  'Tokens: Transfers by standard': ['value', (world) => count(world.transfers)],
  'Tokens: Top ten tokens by transfers': ['Volume', (world) => tokens(world.transfers)],
  'Tokens: Transfers of the chosen token': ['Transfers', (world) => count(ofToken(world))],
  'Tokens: Volume of the chosen token': ['value', (world) => tokens(ofToken(world))],

  'Token: Transfers': ['Transfers', (world) => count(ofToken(world))],
  'Token: Volume': ['Amount', (world) => tokens(ofToken(world))],
  'Token: Transfers over time': ['Transfers', (world) => count(ofToken(world))],
  'Token: Who sent the most': ['Amount', (world) => topTen(ofToken(world), sender, tokens)],
  'Token: Who received the most': ['Amount', (world) => topTen(ofToken(world), recipient, tokens)],

  "Miners: Overhead in blocks' hashes and Bloom filters": ['Overhead', (world) => 2 * count(world.blocks)],
  'Miners: Overhead as a share of block size': [
    'Share',
    (world) => (2 * count(world.blocks)) / sizes(world.blocks),
  ],
  'Miners: Top ten miners by bytes mined': [
    'Size',
    (world) => topTen(world.blocks, ({ miner }) => miner, sizes),
  ],
  "Miners: The top ten miners' share of each month": [
    'value',
    (world) => (count(world.blocks) > 0 ? 100 : 0),
  ],

  'Scams: Ether received by all scams': ['Ether', (world) => ether(to(world.transactions, ...LISTED))],
  'Scams: Ether received, by category': ['value', (world) => ether(to(world.transactions, ...LISTED))],
  'Scams: Ether received, by status': ['value', (world) => ether(to(world.transactions, ...LISTED))],
  'Scams: Top ten scams by Ether received': [
    'Ether',
    (world) => topTen(to(world.transactions, ...LISTED), scamOf, ether),
  ],
  'Scams: Tokens that scams received most often': [
    'Transfers',
    (world) => count(to(world.transfers, ...LISTED).filter(({ value }) => value > 0n)),
  ],

  'Scam: Ether received': ['Ether', (world) => ether(takings(world))],
  'Scam: Addresses that paid it': [
    'Payers',
    (world) =>
      count(
        groupsOf(takings(world), sender).filter(
          (rows) => ether(rows) > 0 && !SCAMS[0]!.includes(rows[0]!.from),
        ),
      ),
  ],
  'Scam: Ether sent on': ['Ether', (world) => ether(onward(world))],
  'Scam: Its addresses': ['Ether', (world) => ether(takings(world))],
  'Scam: Ether received over time': ['Ether', (world) => ether(takings(world))],
  'Scam: Ether sent on over time': ['Ether', (world) => ether(onward(world))],
  'Scam: Who paid it the most': ['Ether', (world) => topTen(takings(world), sender, ether)],
  'Scam: Where its Ether went next': ['Ether', (world) => topTen(onward(world), recipient, ether)],

  'Gas: Average gas price': [
    'Gas price',
    (world) => mean(world.transactions.map(({ price }) => price)) / 1e9,
  ],
  'Gas: Average gas price over time': [
    'Gas price',
    (world) => mean(world.transactions.map(({ price }) => price)) / 1e9,
  ],
  'Gas: Fees paid': ['Fees', (world) => fees(world.transactions)],
  'Gas: Fees paid over time': ['Fees', (world) => fees(world.transactions)],
  'Gas: Average base fee': ['Base fee', (world) => mean(world.blocks.map(({ baseFee }) => baseFee)) / 1e9],
  'Gas: Average base fee over time': [
    'Base fee',
    (world) => mean(world.blocks.map(({ baseFee }) => baseFee)) / 1e9,
  ],
  'Gas: Average gas limit of a contract call': [
    'Gas limit',
    (world) => mean(calls(world).map(({ gas }) => gas)),
  ],
  'Gas: Average gas of a contract call: limit and used': ['Gas used', (world) => mean(used(calls(world)))],
  'Gas: Top ten contracts by gas used': [
    'Gas used',
    (world) => topTen(calls(world), recipient, (rows) => sum(used(rows))),
  ],
  'Gas: Average gas of the ten contracts that received the most Ether': [
    'Gas limit',
    (world) => sum(leaders(calls(world), recipient, ether).map((rows) => mean(rows.map(({ gas }) => gas)))),
  ],

  'Wash trading: Rings that moved Ether': [
    'Rings',
    (world) => count(groupsOf(inRings(world), ({ ring }) => ring)),
  ],
  'Wash trading: Rings of Ether by size': [
    'Rings',
    (world) => count(groupsOf(inRings(world), ({ ring }) => ring)),
  ],
  'Wash trading: Ether moved within rings': ['Ether', (world) => ether(inRings(world))],
  'Wash trading: Ether moved within rings, by confidence': ['value', (world) => ether(inRings(world))],
  'Wash trading: Top ten rings by Ether moved': [
    'Ether',
    (world) => topTen(inRings(world), ({ ring }) => ring, ether),
  ],
  'Wash trading: Accounts of the chosen ring': [
    'Sent',
    (world) => ether(world.marked.filter(({ ring }) => ring === world.ring)),
  ],
  'Wash trading: Top traders by Ether sent within rings, three a ring at most': [
    'Ether',
    (world) => topTen(inRings(world), sender, ether),
  ],
  'Wash trading: Top ten token rings by transfers': [
    'Transfers',
    (world) =>
      topTen(
        world.marked.filter(({ isToken }) => isToken),
        ({ ring }) => ring,
        count,
      ),
  ],

  ...addressChecks(to, sender, ['received', 'Who sent it the most']),
  ...addressChecks(from, recipient, ['sent', 'Whom it sent the most']),
};

/** Names, lists of single rows, and figures that are of something's whole life and say so. */
export const NO_SUM = [
  ...[
    'Scams: Most lucrative scam',
    'Scams: Most lucrative category',
    'Scam: Payments to it',
    'Scam: Payments from it',
  ],
  ...['Token: What it is', 'Token: Latest transfers', 'Address: What it is', 'Address: Scams that list it'],
  ...['Address: Wash rings that it is in', 'Address: Latest transactions', 'Address: Latest token transfers'],
  ...[
    'Age of these results',
    'Why the chosen ring has its grade',
    'The chosen ring',
    'Transfers of the chosen ring',
    'NFTs that came back to an owner most often',
  ].map((title) => `Wash trading: ${title}`),
];
