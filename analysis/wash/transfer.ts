/** A candidate transfer. Addresses and the hash are hex with no prefix. */
export interface Transfer {
  block: number;
  /** Unix seconds. */
  time: number;
  hash: string;
  from: string;
  to: string;
  /** Absent or empty for Ether. */
  token?: string;
  /** The exact amount, which is what is stored and summed. */
  value: string;
  /** The same as a float, only to compare with the margin. */
  size: number;
}

export const HOUR = 3600;
export const DAY = 24 * HOUR;
export const WEEK = 7 * DAY;

/** How many times the money went round: the fewest transfers that any member sent. */
export function roundsOf(transfers: readonly Transfer[]): number {
  const sent = new Map<string, number>();
  for (const { from } of transfers) sent.set(from, (sent.get(from) ?? 0) + 1);
  return [...sent.values()].reduce((least, count) => Math.min(least, count), Infinity);
}

/** The length of the longest start of `run` in which every net position is within `margin` of the mean transfer. */
export function balancedLength(sequence: readonly Transfer[], margin: number): number {
  const nets = new Map<string, number>();
  let [volume, spread, length] = [0, 0, 0];
  const move = (account: string, amount: number): void => {
    const before = nets.get(account) ?? 0;
    nets.set(account, before + amount);
    spread += Math.abs(before + amount) - Math.abs(before);
  };
  sequence.forEach(({ from, to, size }, index) => {
    move(from, -size);
    move(to, size);
    volume += size;
    // The floor absorbs the floats' rounding when the margin is zero.
    const tolerance = (Math.max(margin, 1e-12) * volume) / (index + 1);
    // The sum of all positions rules most lengths out without a look at each member.
    if (spread <= tolerance * nets.size && [...nets.values()].every((net) => Math.abs(net) <= tolerance))
      length = index + 1;
  });
  return length;
}
