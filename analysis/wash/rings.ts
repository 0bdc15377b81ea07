import { hash } from 'node:crypto';
import { membersOf, recurringSets, stronglyConnected } from './components.js';
import { traceLaps } from './laps.js';
import { roundsOf, type Transfer } from './transfer.js';
import { balancedSequences } from './windows.js';

export interface RingRules {
  minRounds: number;
  /** A share of the mean transfer: 0.01 is 1%. */
  margin: number;
}

/** The balanced sequences of each ring, by its id. */
export type Rings = Map<string, Transfer[][]>;

function ringId(sequence: Transfer[]): string {
  return hash(
    'sha256',
    Buffer.from((sequence[0]!.token ?? '') + [...membersOf(sequence)].sort().join(''), 'hex'),
  ).slice(0, 12);
}

function groupBy<T>(items: Iterable<T>, keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

/** Without what goes round inside one transaction, as a flash loan or a refund does. */
export function withoutLoans(transfers: Transfer[]): Transfer[] {
  const loops = [...groupBy(transfers, ({ hash }) => hash).values()]
    .filter(({ length }) => length > 1)
    .flatMap((together) => stronglyConnected<string, Transfer>(together).flat());
  const dropped = new Set(loops);
  return transfers.filter((transfer) => !dropped.has(transfer));
}

/** The rings among transfers that are in time order. Each transfer is evidence for one ring at most. */
export function findRings(transfers: readonly Transfer[], { minRounds, margin }: RingRules): Rings {
  const rings: Rings = new Map();
  const marked = new Set<Transfer>();
  // A set that recurs has shown its repetition, so any balanced sequence of all its members counts. Any other
  // group of accounts must show it in the sequences themselves.
  const keep = (sequences: Transfer[][], recurring?: Set<string>): void => {
    for (const [id, own] of groupBy(sequences, ringId)) {
      const recurs = rings.has(id) || membersOf(own[0]!).size === recurring?.size;
      if (!recurs && roundsOf(own.flat()) < minRounds) continue;
      rings.set(id, [...(rings.get(id) ?? []), ...own]);
      for (const sequence of own) for (const transfer of sequence) marked.add(transfer);
    }
  };

  const pairs = groupBy(transfers, ({ from, to }) => from + to);
  const edges = [...pairs.values()].map((all) => ({
    from: all[0]!.from,
    to: all[0]!.to,
    weight: all.length,
    all,
  }));
  const edgesFrom = groupBy(edges, ({ from }) => from);
  const order = new Map(transfers.map((transfer, index) => [transfer, index]));
  for (const members of recurringSets<string>(edges, minRounds)) {
    const inside = [...members]
      .flatMap((member) => edgesFrom.get(member)!.filter(({ to }) => members.has(to)))
      .flatMap(({ all }) => all.filter((transfer) => !marked.has(transfer)))
      .sort((a, b) => order.get(a)! - order.get(b)!);
    // A run can hold separate rings, and stray transfers too small to unbalance it.
    keep(
      balancedSequences(inside, margin).flatMap((sequence) => stronglyConnected<string, Transfer>(sequence)),
      members,
    );
  }
  keep(
    traceLaps(
      transfers.filter((transfer) => !marked.has(transfer)),
      margin,
    ),
  );
  return rings;
}
