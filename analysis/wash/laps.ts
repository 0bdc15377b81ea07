import { balancedLength, WEEK, type Transfer } from './transfer.js';

/** A transfer, and the one whose money it seems to pass on. */
interface Step {
  transfer: Transfer;
  previous: Step | undefined;
  /** The steps of its trail so far, by sender. One map is shared along a trail. */
  senders: Map<string, Step>;
}

/** How many unspent receipts of an account are remembered. */
const MAX_RECEIPTS = 64;

/**
 * Follows amounts from account to account, and returns each trail that comes back to where it began within a
 * week, balanced. It finds the laps of a ring whose members also trade other amounts with each other or with
 * outsiders, which leaves no sequence of their transfers balanced.
 */
export function traceLaps(transfers: readonly Transfer[], margin: number): Transfer[][] {
  const receipts = new Map<string, Step[]>();
  const laps: Transfer[][] = [];
  for (const transfer of transfers) {
    const held = receipts.get(transfer.from) ?? [];
    const index = held.findLastIndex(
      ({ transfer: { size, time } }) =>
        transfer.time - time <= WEEK &&
        Math.abs(size - transfer.size) <= margin * Math.max(size, transfer.size),
    );
    const [previous] = index < 0 ? [] : held.splice(index, 1);
    const step: Step = { transfer, previous, senders: previous?.senders ?? new Map<string, Step>() };
    step.senders.set(transfer.from, step);

    const first = step.senders.get(transfer.to);
    let arrived: Step | undefined = step;
    if (first) {
      const lap: Transfer[] = [];
      for (let at: Step | undefined = step; at && at !== first.previous; at = at.previous)
        lap.push(at.transfer);
      lap.reverse();
      if (transfer.time - first.transfer.time <= WEEK && balancedLength(lap, margin) === lap.length) {
        laps.push(lap);
        for (const { from } of lap) step.senders.delete(from);
        // The money is back, and may go on along a larger lap.
        arrived = first.previous;
      } else {
        // The trail's start was no lap's start. What follows it may still be.
        const next = lap[1] && step.senders.get(lap[1].from);
        for (let at: Step | undefined = first; at; at = at.previous) step.senders.delete(at.transfer.from);
        if (next) next.previous = undefined;
      }
    }
    if (!arrived) continue;
    const theirs = receipts.get(transfer.to) ?? [];
    receipts.set(transfer.to, theirs);
    if (theirs.push(arrived) > MAX_RECEIPTS) theirs.shift();
  }
  return laps;
}
