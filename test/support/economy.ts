// Random economies, and where their tainted Ether must end. It shares no code with weir.
import { addressOf, ETHER, hashOf, MARCH_2017, seeded, type Fields } from './samples.js';

/** With no `to`, a fee. With no `from`, new Ether or a tip. */
interface Payment {
  from?: string;
  to?: string;
  wei: bigint;
  time: number;
}

export interface Economy {
  addresses: string[];
  /** In the order of the chain. */
  payments: Payment[];
  rows: Record<'transactions' | 'blocks' | 'traces' | 'withdrawals', Fields[]>;
}

const [BLOCKS, BASE_FEE] = [12, 10n ** 12n];

/** Few addresses make cycles, and amounts of every size make payments that exceed a balance. A block takes a day. */
export function economyOf(seed: number): Economy {
  const random = seeded(seed);
  const below = (count: number): number => Math.floor(random() * count);
  const addresses = Array.from({ length: 7 }, (_, at) => addressOf(`economy ${seed} ${at}`));
  const anyone = (): string => addresses[below(addresses.length)]!;
  const amount = (): bigint => (BigInt(below(40)) * ETHER) / BigInt(1 + below(9)) + BigInt(below(2));
  const payments: Payment[] = [];
  const rows: Economy['rows'] = { transactions: [], blocks: [], traces: [], withdrawals: [] };
  for (let at = 0; at < BLOCKS; at++) {
    const [block_number, time, miner] = [seed * BLOCKS + at, MARCH_2017 + at * 86_400, anyone()];
    rows.blocks.push({ number: block_number, miner, timestamp: time, base_fee_per_gas: BASE_FEE });
    for (let index = 0, count = 1 + below(6); index < count; index++) {
      const [hash, from, to, value] = [hashOf(`${block_number} ${index}`), anyone(), anyone(), amount()];
      const [gas, tip, fails] = [BigInt(21_000 + below(1e6)), BigInt(below(3)) * BASE_FEE, random() < 0.15];
      const calls = Array.from({ length: below(3) === 0 ? below(13) : 0 }, () => ({
        to: anyone(),
        wei: amount() / 4n,
        fails: random() < 0.2,
      }));
      rows.transactions.push({
        ...{
          hash,
          block_number,
          transaction_index: index,
          from_address: from,
          to_address: to,
          value,
          block_timestamp: time,
        },
        ...{ gas_price: BASE_FEE + tip, receipt_gas_used: gas, receipt_status: Number(!fails) },
      });
      const trace = (from_address: string, call: (typeof calls)[number], trace_address: string): Fields => ({
        ...{
          block_number,
          transaction_hash: hash,
          from_address,
          to_address: call.to,
          value: call.wei,
          trace_type: 'call',
        },
        ...{ call_type: 'call', subtraces: trace_address ? 0 : calls.length, trace_address },
        ...{ error: call.fails ? 'Reverted' : '', status: Number(!fails && !call.fails) },
      });
      rows.traces.push(
        trace(from, { to, wei: value, fails }, ''),
        ...calls.map((call, place) => trace(to, call, String(place))),
      );
      payments.push({ from, wei: gas * (BASE_FEE + (from === miner ? 0n : tip)), time });
      if (from !== miner) payments.push({ to: miner, wei: gas * tip, time });
      if (fails) continue;
      payments.push({ from, to, wei: value, time });
      for (const call of calls)
        if (!call.fails) payments.push({ from: to, to: call.to, wei: call.wei, time });
    }
    const [address, value] = [anyone(), BigInt(below(9)) * ETHER];
    rows.withdrawals.push({
      index: block_number,
      validator_index: 1,
      address,
      block_number,
      block_timestamp: time,
      value,
    });
    payments.push({ to: address, wei: value, time });
  }
  return { addresses, payments, rows };
}

export interface Question {
  sources: string[];
  stops: string[];
  hops: number;
  /** In Unix seconds. */
  period: [number, number];
}

/** With no `hop`, clean. */
type Lot = { wei: bigint; hop?: number };

/** Plays every payment in turn, with a queue for every address. The ends are sorted, as "address fate wei". */
export function endsOf(
  { payments }: Economy,
  { sources, stops, hops, period }: Question,
): { taken: bigint; ends: string[] } {
  const [queues, ends] = [new Map<string, Lot[]>(), new Map<string, bigint>()];
  const queueOf = (address: string): Lot[] => queues.get(address) ?? queues.set(address, []).get(address)!;
  const end = (key: string, wei: bigint): unknown => ends.set(key, (ends.get(key) ?? 0n) + wei);
  let taken = 0n;
  for (const { from, to, wei, time } of payments.filter(({ from, to }) => from !== to)) {
    for (let due = wei; due > 0n;) {
      const queue = from ? queueOf(from) : [];
      const oldest = queue[0] ?? { wei: due };
      const lot = { ...oldest, wei: oldest.wei < due ? oldest.wei : due };
      due -= lot.wei;
      if ((oldest.wei -= lot.wei) === 0n) queue.shift();
      if (to && sources.includes(to)) {
        const isTaken = lot.hop === undefined && time >= period[0] && time <= period[1];
        if (isTaken) taken += lot.wei;
        if (isTaken || lot.hop !== undefined) lot.hop = 0;
      } else if (lot.hop !== undefined) {
        const fate = !to ? 'fees' : stops.includes(to) ? 'stop' : ++lot.hop === hops && 'limit';
        if (fate) end(`${to ?? from} ${fate}`, lot.wei);
        if (fate) lot.hop = undefined;
      }
      if (to) queueOf(to).push(lot);
    }
  }
  for (const [address, queue] of queues)
    for (const { wei, hop } of queue) if (hop !== undefined) end(`${address} held`, wei);
  return { taken, ends: [...ends].map(([key, wei]) => `${key} ${wei}`).sort() };
}
