// Follows Ether from some addresses, first in, first out. docs/money.md has the rules.
//
// Which of its receipts an address's payment is made of does not depend on what is tainted. So each tainted piece can be
// followed by itself, and a round needs only the histories of the addresses that the last round reached.
import { WeirError } from '../../support/errors.js';
import { formatCount } from '../../support/text.js';
import type { Fate } from './fates.js';
import type { Flow, Histories } from './histories.js';
import { Queue, type Piece } from './queue.js';

/** These bound a run's memory and its time. */
export const LIMITS = { pieces: 200_000, flows: 20_000_000 };

/** Addresses are as in histories.ts. */
export interface TaintOptions {
  sources: string[];
  stops: string[];
  hops: number;
  /** The first and the last Unix second in which what reaches a source counts as taken. */
  period: [number, number];
  onRound?: (addresses: number, flows: number) => void;
}

/** A payment, with what it carried at one hop. */
export interface Hop extends Pick<Flow, 'block' | 'index' | 'seconds' | 'hash' | 'wei'> {
  hop: number;
  from: string | null;
  to: string | null;
  tainted: bigint;
}

export interface Taint {
  taken: bigint;
  /** A null address is a contract that no receipt names. */
  ends: { address: string | null; fate: Fate; wei: bigint }[];
  hops: Hop[];
  /** By address, what it paid beyond what it is known to have held. */
  shortfalls: Map<string, bigint>;
}

/** By address, and then by the id of the payment that brings them. */
type Arrivals = Map<string, Map<string, Piece[]>>;

const NONE: Piece[] = [];
const sumOf = (pieces: Piece[]): bigint => pieces.reduce((sum, { wei }) => sum + wei, 0n);

class Follower {
  #taken = 0n;
  readonly #ends = new Map<string, Taint['ends'][number]>();
  readonly #hops = new Map<string, Hop>();
  readonly #shortfalls = new Map<string, bigint>();
  readonly #sources: Set<string>;
  readonly #isStop: Map<string, boolean>;
  readonly #counts = { pieces: 0, flows: 0 };

  constructor(
    private readonly histories: Histories,
    private readonly options: TaintOptions,
  ) {
    this.#sources = new Set(options.sources);
    this.#isStop = new Map(options.stops.map((address) => [address, true]));
  }

  async run(): Promise<Taint> {
    let arrivals: Arrivals = new Map(
      this.options.sources.map((address) => [address, new Map<string, Piece[]>()]),
    );
    for (let isFirst = true; arrivals.size > 0; isFirst = false) {
      this.options.onRound?.(arrivals.size, this.#counts.flows);
      arrivals = await this.#goingOn(await this.#round(arrivals, isFirst));
    }
    const hops = [...this.#hops.values()].sort(
      (a, b) => a.block - b.block || Number(a.index) - Number(b.index),
    );
    const ends = [...this.#ends.values()].sort(
      (a, b) => Number(b.wei - a.wei) || (`${a.address}${a.fate}` < `${b.address}${b.fate}` ? -1 : 1),
    );
    return { taken: this.#taken, ends, hops, shortfalls: this.#shortfalls };
  }

  /** Passes the pieces through their addresses' queues, and returns where those pay them. The first round takes. */
  async #round(arrivals: Arrivals, isFirst: boolean): Promise<Arrivals> {
    const next: Arrivals = new Map();
    let [address, queue] = ['', new Queue()];
    for await (const flows of this.histories.flowsOf([...arrivals.keys()])) {
      this.#count('flows', flows.length);
      for (const flow of flows) {
        if (flow.address !== address) {
          this.#close(address, queue);
          [address, queue] = [flow.address, new Queue()];
        }
        const wei = BigInt(flow.wei);
        if (!flow.isIn) this.#send(flow, queue.pay(wei), next);
        else if (isFirst) queue.receive(wei, this.#take(flow));
        else {
          const pieces = arrivals.get(address)!.get(flow.id);
          if (pieces) arrivals.get(address)!.delete(flow.id);
          queue.receive(wei, pieces ?? NONE);
        }
      }
    }
    this.#close(address, queue);
    if ([...arrivals.values()].some(({ size }) => size > 0))
      throw new WeirError(
        'A payment was changed or removed while it was followed. Nothing was stored.',
        'Run the command again.',
      );
    return next;
  }

  #isInPeriod({ seconds }: Flow): boolean {
    const [first, last] = this.options.period;
    return seconds >= first && seconds <= last;
  }

  #take(flow: Flow): Piece[] {
    if (!this.#isInPeriod(flow)) return NONE;
    const wei = BigInt(flow.wei);
    this.#taken += wei;
    this.#note(flow, 0, wei);
    return [{ offset: 0n, wei, hop: 0 }];
  }

  #send(flow: Flow, pieces: Piece[], next: Arrivals): void {
    if (pieces.length === 0) return;
    const { address, party, id } = flow;
    if (flow.isFee) return this.#end(address, 'fees', sumOf(pieces));
    const isReturn = party !== null && this.#sources.has(party);
    // The first round has taken all of that payment, and followed it on.
    if (isReturn && this.#isInPeriod(flow)) return void (this.#taken -= sumOf(pieces));
    const moved = pieces.map((piece) => ({ ...piece, hop: isReturn ? 0 : piece.hop + 1 }));
    for (const { hop, wei } of moved) this.#note(flow, hop, wei);
    if (party === null) return this.#end(null, 'held', sumOf(moved));
    next.set(party, (next.get(party) ?? new Map<string, Piece[]>()).set(id, moved));
  }

  /** Ends the pieces that have reached a stop or the hop limit, and returns the others. */
  async #goingOn(arrivals: Arrivals): Promise<Arrivals> {
    const unknown = [...arrivals.keys()].filter(
      (address) => !this.#isStop.has(address) && !this.#sources.has(address),
    );
    const stops = new Set(await this.histories.stopsAmong(unknown));
    for (const address of unknown) this.#isStop.set(address, stops.has(address));
    for (const [address, payments] of arrivals) {
      if (this.#sources.has(address)) continue;
      const isStop = this.#isStop.get(address)!;
      const goesOn = ({ hop }: Piece): boolean => !isStop && hop < this.options.hops;
      for (const [id, pieces] of payments) {
        this.#end(address, isStop ? 'stop' : 'limit', sumOf(pieces.filter((piece) => !goesOn(piece))));
        if (pieces.some(goesOn)) payments.set(id, pieces.filter(goesOn));
        else payments.delete(id);
      }
      if (payments.size === 0) arrivals.delete(address);
    }
    return arrivals;
  }

  #close(address: string, { held, shortfall }: Queue): void {
    this.#end(address, 'held', held);
    if (shortfall > 0n) this.#shortfalls.set(address, shortfall);
  }

  #end(address: string | null, fate: Fate, wei: bigint): void {
    if (wei === 0n) return;
    const key = `${address} ${fate}`;
    this.#ends.set(key, { address, fate, wei: wei + (this.#ends.get(key)?.wei ?? 0n) });
  }

  #note(
    { id, isIn, address, party, block, index, seconds, hash, wei }: Flow,
    hop: number,
    tainted: bigint,
  ): void {
    this.#count('pieces', 1);
    const [from, to] = isIn ? [party, address] : [address, party];
    const before = this.#hops.get(`${id} ${hop}`)?.tainted ?? 0n;
    this.#hops.set(`${id} ${hop}`, {
      hop,
      from,
      to,
      block,
      index,
      seconds,
      hash,
      wei,
      tainted: before + tainted,
    });
  }

  #count(what: keyof typeof LIMITS, more: number): void {
    if ((this.#counts[what] += more) <= LIMITS[what]) return;
    const problem = {
      pieces: `The Ether has split into more than ${formatCount(LIMITS.pieces)} pieces`,
      flows: `The addresses that the Ether reached have more than ${formatCount(LIMITS.flows)} flows`,
    };
    throw new WeirError(
      `${problem[what]}, which is the limit. Nothing was stored.`,
      'Follow fewer --hops, narrow what was taken with --from and --to, or name busy addresses with --stop.',
    );
  }
}

/** The ends add up to what was taken, to the wei. */
export function followEther(histories: Histories, options: TaintOptions): Promise<Taint> {
  return new Follower(histories, options).run();
}
