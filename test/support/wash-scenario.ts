// Synthetic wash rings and look-alikes, planted among the generator's ordinary traffic.
import { addressOf, ETHER, hashOf, seeded, type Fields } from './samples.js';

/** 2018-01-01, in the generator's busiest months. */
const START = 1_514_764_800;
const HOUR = 3600;

export interface Scenario {
  transactions: Fields[];
  /** Each ring's addresses, sorted and joined by commas. */
  rings: Set<string>;
}

export function washScenario(seed: number, ringCount: number): Scenario {
  const random = seeded(seed);
  const between = (low: number, high: number): number => low + random() * (high - low);
  const spread = (low: number, high: number): number => low * (high / low) ** random();
  const amount = (): bigint => BigInt(Math.floor(spread(0.1, 500) * 1e6)) * (ETHER / 1_000_000n);
  const times = (wei: bigint, factor: number): bigint =>
    (wei * BigInt(Math.round(factor * 1e6))) / 1_000_000n;
  const someTime = (): number => START + between(0, 200 * 24) * HOUR;
  let accounts = 0;
  const account = (): string => addressOf(`${seed}/${accounts++}`);
  const { transactions, rings }: Scenario = { transactions: [], rings: new Set() };
  const send = (from: string, to: string, value: bigint, time: number, status = 1): void => {
    const [id, seconds] = [transactions.length, Math.floor(time)];
    // Block numbers that follow time, above the generator's own.
    const place = {
      block_number: 1_000_000 + Math.floor((seconds - START + 1e6) / 15),
      transaction_index: id,
      block_timestamp: seconds,
    };
    transactions.push({
      hash: hashOf(`${seed}/${id}`),
      ...place,
      from_address: from,
      to_address: to,
      value,
      receipt_status: status,
    });
  };
  /** Sends money along `path` some number of times, and returns when that began and ended. */
  const laps = (
    path: string[],
    count: number,
    valueOf: (lap: number, hop: number) => bigint,
    status = 1,
  ): [number, number] => {
    const lapSeconds = spread(0.2, 100) * HOUR;
    const first = someTime();
    let time = first;
    for (let lap = 0; lap < count; lap++, time += spread(0.01, 200) * HOUR) {
      for (let hop = 0; hop + 1 < path.length; hop++)
        send(
          path[hop]!,
          path[hop + 1]!,
          valueOf(lap, hop),
          (time += (between(0.2, 1.8) * lapSeconds) / path.length),
          status,
        );
    }
    return [first, time];
  };
  const group = (size: number): string[] => Array.from({ length: size }, account);
  const closed = (members: string[]): string[] => [...members, members[0]!];

  // A large exchange, and one too small to be known as a service by its number of customers.
  const exchanges = [account(), account()];
  const deal = (customer: string, exchange: string, [from, to]: [number, number]): void => {
    for (let visit = 0, visits = between(1, 7); visit < visits; visit++) {
      send(customer, exchange, amount(), between(from, to));
      send(exchange, customer, amount(), between(from, to));
    }
  };
  for (let customer = 0; customer < 460; customer++) {
    const [who, exchange, time] = [account(), exchanges[customer < 400 ? 0 : 1]!, someTime()];
    deal(who, exchange, [time, time + spread(5, 2000) * HOUR]);
    // A deposit that is later withdrawn whole, less a fee. At the large exchange some do so again and again.
    for (let visit = 0, visits = customer % 3 > 0 ? 0 : customer < 400 ? 4 : 1; visit < visits; visit++) {
      const value = amount();
      send(who, exchange, value, time + visit * 50 * HOUR);
      send(exchange, who, times(value, 0.999), time + (visit * 50 + 3) * HOUR);
    }
  }

  for (let index = 0; index < ringCount; index++) {
    const members = group(index === 0 ? 100 : index === 1 ? 2 : Math.floor(spread(2, 101)));
    const count = Math.floor(spread(3, 20));
    const values = Array.from({ length: count }, amount);
    // The same amount each lap; a new amount each lap; a fee off at each hop; a little noise on each transfer.
    const valueOf = [
      () => values[0]!,
      (lap: number) => values[lap]!,
      (lap: number, hop: number) => times(values[lap]!, 1 - (0.005 * hop) / members.length),
      () => times(values[0]!, between(0.998, 1.002)),
    ][index % 4]!;
    const period = laps(closed(members), count, valueOf);
    rings.add(members.toSorted().join());
    for (const member of members.filter(() => random() < 0.3)) {
      if (index % 3 === 0) deal(member, exchanges[index % 2]!, period);
      if (index % 3 === 1) deal(member, account(), period);
    }

    const size = Math.floor(spread(2, 30));
    const value = amount();
    const uneven = group(size).map((_, hop) => times(value, hop === 0 ? 1 : between(0.3, 0.9)));
    const lookAlike = [
      () => laps(group(size + 1), count, () => value),
      () => laps(closed(group(size)), count, (_, hop) => uneven[hop]!),
      () => laps(closed(group(size)), count, () => 0n),
      () => laps(closed(group(size)), count, () => value, 0),
      () => laps(closed(group(size)), 2, () => value),
    ];
    lookAlike[index % lookAlike.length]!();
  }
  return { transactions, rings };
}

/** A ring counts as found only with exactly its members. */
export function score(planted: Set<string>, found: string[]): { precision: number; recall: number } {
  const right = found.filter((members) => planted.has(members)).length;
  return { precision: right / found.length, recall: right / planted.size };
}
