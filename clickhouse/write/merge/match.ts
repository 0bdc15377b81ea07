/** A record that another source may have sent in another shape. */
export interface Candidate {
  identity: string;
  /** 0 with an identity of its own. Otherwise it rises with the fields that the surrogate key goes without. */
  shape: number;
  /** The sources that sent it. */
  senders: number[];
  /** The values of the surrogate key's fields of these names, or null where one is not known. */
  compatible: (string | null)[];
  preferred: (string | null)[];
}

/** One record so far: the best of its candidates, with the values that all of them give. */
interface MatchSet extends Candidate {
  shapes: Set<number>;
}

function agree(ours: (string | null)[], theirs: (string | null)[]): boolean {
  return ours.every((value, index) => value === null || (theirs[index] ?? value) === value);
}

function countKnown(values: (string | null)[]): number {
  return values.filter((value) => value !== null).length;
}

/**
 * Matches the candidates of one group one for one, and returns the identity that each matched row joins. The
 * result depends on the set alone. The most particular choose first, so that they are not left without a match.
 */
export function matchGroup(candidates: Candidate[]): Map<string, string> {
  const identified = candidates.filter(({ shape }) => shape === 0);
  const exact = new Set(
    candidates.filter(({ compatible, preferred }) =>
      identified.some((target) => agree(compatible, target.compatible) && agree(preferred, target.preferred)),
    ),
  );
  const ordered = candidates.toSorted(
    (a, b) =>
      Number(a.shape > 0) - Number(b.shape > 0) ||
      countKnown(b.compatible) - countKnown(a.compatible) ||
      Number(exact.has(b)) - Number(exact.has(a)) ||
      countKnown(b.preferred) - countKnown(a.preferred) ||
      (a.identity < b.identity ? -1 : 1),
  );
  const sets: MatchSet[] = [];
  const targets = new Map<string, string>();
  for (const candidate of ordered) {
    const { identity, shape, senders, compatible, preferred } = candidate;
    // Two rows with no identity that one source sent are two records.
    const fitting = sets.filter(
      (set) =>
        shape > 0 &&
        !set.shapes.has(shape) &&
        agree(compatible, set.compatible) &&
        !senders.some((sender) => set.senders.includes(sender)),
    );
    const target = fitting.find((set) => agree(preferred, set.preferred)) ?? fitting[0];
    if (!target) {
      sets.push({ ...candidate, senders: shape > 0 ? senders : [], shapes: new Set([shape]) });
      continue;
    }
    targets.set(identity, target.identity);
    target.shapes.add(shape);
    target.senders = [...target.senders, ...senders];
    target.compatible = target.compatible.map((value, index) => value ?? compatible[index] ?? null);
  }
  return targets;
}
