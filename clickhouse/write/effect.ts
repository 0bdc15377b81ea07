import { randomInt } from 'node:crypto';

/** What a write did, in records. */
export interface Effect {
  stored: number;
  /** Stored records that gained or changed a field. */
  updated: number;
  removed: number;
  /** Those of the removed that another source had given too. */
  shared: number;
  /** Copies that were produced before a replacement or a removal of their record. */
  superseded: number;
  /** Copies that differ from another that stays. */
  conflicts: number;
  /** Transactions whose token transfers came under two numberings. */
  renumbered: number;
  /** Calls that moved nothing, and so are not stored. */
  passed: number;
  /** Traces that wait for their block, their transaction or the calls above them. */
  waiting: number;
}

export function sumEffects(...effects: Partial<Effect>[]): Effect {
  const total: Effect = {
    stored: 0,
    updated: 0,
    removed: 0,
    shared: 0,
    superseded: 0,
    conflicts: 0,
    renumbered: 0,
    passed: 0,
    waiting: 0,
  };
  for (const effect of effects)
    for (const name of Object.keys(total) as (keyof Effect)[]) total[name] += effect[name] ?? 0;
  return total;
}

/** Names the rows of one insert. It rises with time, so that the index on it skips older parts. */
export function newBatchId(): string {
  return String((BigInt(Date.now()) << 21n) + BigInt(randomInt(2 ** 21)));
}
