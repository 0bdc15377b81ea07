// What each panel must make of any part of the chain in range-world.ts. It shares no code with weir.
import {
  BLOB_GAS,
  CONTRACTS,
  DECIMALS,
  LISTED,
  priceAt,
  SCAMS,
  SUBJECTS,
  type Move,
  type Payment,
  type World,
} from './range-world.js';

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
const fromOutside = (rows: Payment[]): Payment[] =>
  rows.filter((row) => !SCAMS[Number(scamOf(row))]!.includes(row.from));
const dollars = (rows: Move[]): number => sum(rows.map((row) => ether([row]) * priceAt(row.time)));
const inner = (world: World): Move[] => world.transactions.flatMap((row) => row.inner ?? []);
const blobFees = (rows: Payment[]): number =>
  sum(rows.map(({ blobPrice = 0 }) => blobPrice * BLOB_GAS)) / 1e18;

/** Each transaction whose block is loaded, with its tip as its value. */
function tipsOf({ transactions, blocks }: World): Move[] {
  const byTime = new Map(blocks.map((block) => [block.time, block]));
  return transactions.flatMap((row) => {
    const block = byTime.get(row.time);
    return block
      ? {
          ...row,
          failed: false,
          to: block.miner,
          value: BigInt(row.used ?? 0) * BigInt(row.price - block.baseFee),
        }
      : [];
  });
}

/** The table ends in a row with the sum of the others. */
function allSent(world: World): number {
  const own = from(world.transactions, SUBJECTS.address);
  return 2 * (ether(own) + fees(own) + blobFees(own) + ether(from(inner(world), SUBJECTS.address)));
}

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

const BY_PANEL: Record<string, Check> = {
  'Overview: Transactions': ['Transactions', (world) => count(world.transactions)],
  'Overview: Ether moved': ['Ether', (world) => ether(world.transactions)],
  'Overview: Ether moved, in dollars': [
    'Ether with no price',
    (world) => ether(world.transactions.filter(({ time }) => priceAt(time) === 0)),
  ],
  'Overview: Dollars moved over time': ['Dollars', (world) => dollars(world.transactions)],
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
    (world) => topTen(fromOutside(to(world.transactions, ...LISTED)), scamOf, ether),
  ],
  'Scams: Top ten scams by dollars': [
    'Dollars',
    (world) => dollars(fromOutside(to(world.transactions, ...LISTED))),
  ],
  'Scams: Tokens that scams received most often': [
    'Transfers',
    (world) => count(to(world.transfers, ...LISTED).filter(({ value }) => value > 0n)),
  ],

  'Scam: Ether taken from others': ['Ether', (world) => ether(fromOutside(takings(world)))],
  'Scam: What it took from others, in dollars': ['Dollars', (world) => dollars(fromOutside(takings(world)))],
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

  'Address: All its Ether, by kind': ['Sent', allSent],
  'Contracts: Top ten contracts by Ether from internal calls': [
    'Ether',
    (world) => topTen(to(inner(world), ...CONTRACTS), recipient, ether),
  ],
  'Scams: Top ten scams by Ether from internal calls': [
    'Ether',
    (world) => ether(to(inner(world), ...LISTED)),
  ],
  'Scam: Ether from internal calls': ['Ether', (world) => ether(to(inner(world), ...SCAMS[0]!))],
  'Gas: Fees burnt and tipped over time': ['Tips', (world) => ether(tipsOf(world))],
  'Gas: Blob fees over time': ['Blob fees', (world) => blobFees(world.transactions)],
  'Miners: Top ten miners by earnings': ['Earned', (world) => topTen(tipsOf(world), recipient, ether)],

  ...addressChecks(to, sender, ['received', 'Who sent it the most']),
  ...addressChecks(from, recipient, ['sent', 'Whom it sent the most']),
};

export const CHECKS = new Map(Object.entries(BY_PANEL));

/** Names, shares, lists of single rows, and figures that are of something's whole life and say so. */
export const NO_SUM = [
  ...['Address', 'Contracts', 'Gas', 'Miners', 'Scam', 'Scams'].map(
    (page) => `${page}: How complete this range is`,
  ),
  ...[
    'Age of its trail',
    'Where its Ether ended',
    'Its Ether, hop by hop',
    'The ends of its Ether',
    'Payments that carried its Ether',
  ].map((title) => `Scam: ${title}`),
  ...['Address: Latest internal transfers and rewards', 'Scam: Its internal transfers'],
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
