// Synthetic token rings and NFT round trips, among what only looks like them.
import type { Text } from './reference.js';
import { addressOf, ETHER, hashOf, seeded } from './samples.js';
import { NOBODY, tokenTransfer } from './tokens.js';
import { washScenario } from './wash-scenario.js';

const START = 1_514_764_800;
const DAY = 86_400;

export interface TokenScenario {
  transfers: Text[];
  /** The addresses that a list of contracts would have. */
  contracts: string[];
  /** Each ring's token and its sorted members, joined by commas. */
  rings: Set<string>;
  /** Each item's token, id and sorted members, likewise. */
  trips: Set<string>;
}

type Step = [token: string, from: string, to: string, value: bigint, id?: number];

export function tokenScenario(seed: number, count: number): TokenScenario {
  const random = seeded(seed + 0.25);
  const below = (limit: number): number => Math.floor(random() * limit);
  const named = (name: string | number): string => addressOf(`${seed} ${name}`);
  const [coin, cash, art, editions] = ['coin', 'cash', 'art', 'editions'].map(named) as [
    string,
    string,
    string,
    string,
  ];
  const scenario: TokenScenario = { transfers: [], contracts: [], rings: new Set(), trips: new Set() };
  let [accounts, time] = [0, 0];
  const account = (): string => named(accounts++);
  const amount = (): bigint => BigInt(1 + below(100_000)) * (ETHER / 100n);
  const restart = (): number => (time = START + below(200 * DAY));

  /** One transaction, some hours after the last. */
  function send(...steps: Step[]): void {
    time += 60 + below(DAY / 4);
    const transaction_hash = hashOf(`${seed} tokens ${scenario.transfers.length}`);
    for (const [token_address, from_address, to_address, value, id] of steps) {
      const standard = id === undefined ? 'erc20' : token_address === editions ? 'erc1155' : 'erc721';
      scenario.transfers.push(
        tokenTransfer(scenario.transfers.length, {
          ...{ token_address, from_address, to_address, value, standard, transaction_hash },
          token_id: id ?? '',
          block_number: 1_000_000 + Math.floor((time - START + 1e6) / 15),
          block_timestamp: time,
        }),
      );
    }
  }

  // The rings and look-alikes of Ether, once in each token.
  for (const [index, token_address] of [coin, cash].entries()) {
    const { transactions, rings } = washScenario(seed * 2 + index, count / 2);
    for (const members of rings) scenario.rings.add(`${token_address},${members}`);
    for (const { hash, transaction_index, receipt_status, ...row } of transactions) {
      if (receipt_status === 1)
        scenario.transfers.push(
          tokenTransfer(Number(transaction_index), { ...row, token_address, transaction_hash: hash! }),
        );
    }
  }

  // Pools too small to be known by their number of customers, who buy and sell the same amounts again and again.
  for (let pools = 0; pools < 10; pools++) {
    const pool = account();
    for (let traders = 3 + below(20); traders > 0; traders--) {
      const [trader, size, price] = [account(), amount(), amount()];
      restart();
      for (let visits = 1 + below(6); visits > 0; visits--) {
        send([cash, trader, pool, price], [coin, pool, trader, size]);
        send([coin, trader, pool, size], [cash, pool, trader, price]);
      }
    }
  }

  const [market, vault] = [account(), account()];
  scenario.contracts.push(vault);
  const sale = (id: number, from: string, to: string, token = art): void =>
    send([cash, to, from, amount()], [token, from, to, 1n, id]);
  const mint = (id: number, to: string, token = art): void => (restart(), send([token, NOBODY, to, 1n, id]));
  let items = 0;
  for (let index = 0; index < count; index++) {
    const [a, b, size] = [account(), account(), amount()];
    restart();
    const lookAlikes: Step[][][] = [
      // Minted and burnt; lent within one transaction; paid in one token and repaid in another; a router's own hop.
      [[[coin, NOBODY, a, size]], [[coin, a, NOBODY, size]]],
      [
        [
          [coin, a, b, size],
          [coin, b, a, size],
        ],
      ],
      [[[coin, a, b, size]], [[cash, b, a, size]]],
      [
        [
          [coin, a, a, size],
          [coin, a, b, size],
        ],
      ],
    ];
    for (let laps = 0; laps < 5; laps++) for (const steps of lookAlikes[index % 4]!) send(...steps);

    const [id, token] = [items++, index % 5 === 0 ? editions : art];
    const members = Array.from({ length: index % 10 === 1 ? 1 : 2 + below(5) }, account);
    mint(id, members[0]!, token);
    for (let hop = 0, hops = members.length * (1 + below(4)); hop < hops; hop++) {
      const [from, to] = [members[hop % members.length]!, members[(hop + 1) % members.length]!];
      if (members.length === 1) send([token, from, to, 1n, id]);
      else if (index % 3 > 0) sale(id, from, to, token);
      else
        for (const step of [
          [from, market],
          [market, to],
        ] as const)
          send([token, ...step, 1n, id]);
    }
    sale(id, members[0]!, account(), token);
    scenario.trips.add([token, id, ...members.toSorted()].join());

    const stories: ((id: number, owner: string, other: string) => void)[] = [
      (id, owner, other) => (sale(id, owner, other), sale(id, other, account())),
      // Listed and taken back; sold from escrow; staked; bought back after months; burnt and minted again.
      (id, owner) => (send([art, owner, market, 1n, id]), send([art, market, owner, 1n, id])),
      (id, owner, other) => (
        send([art, owner, market, 1n, id]),
        send([cash, other, owner, amount()], [art, market, other, 1n, id])
      ),
      (id, owner) =>
        void (index % 4 === 0 && (send([art, owner, vault, 1n, id]), send([art, vault, owner, 1n, id]))),
      (id, owner, other) => (sale(id, owner, other), (time += 60 * DAY), sale(id, other, owner)),
      (id, owner, other) => (
        sale(id, owner, other),
        send([art, other, NOBODY, 1n, id]),
        send([art, NOBODY, owner, 1n, id])
      ),
      // Copies of one edition, of which each side has its own.
      (id, owner, other) => (send([editions, owner, other, 5n, id]), send([editions, other, owner, 1n, id])),
    ];
    for (const story of [...stories, ...stories.slice(1, 3), ...stories.slice(1, 3)]) {
      const owner = account();
      mint(items, owner);
      story(items++, owner, account());
    }
  }
  return scenario;
}
