import { deepStrictEqual } from 'node:assert';
import fc from 'fast-check';
import t from 'tap';
import { recurringSets, stronglyConnected } from '#weir/analysis/wash/components.js';
import { findRings } from '#weir/analysis/wash/rings.js';
import type { Transfer } from '#weir/analysis/wash/transfer.js';

interface Weighted {
  from: number;
  to: number;
  weight: number;
}

/** The paper's loop, one round at a time, with components found by plain reachability. */
function recordedSets(edges: Weighted[], minRounds: number): string[] {
  const counts = new Map<string, number>();
  for (let round = 0; edges.some(({ weight }) => weight > round); round++) {
    const reach = (start: number): Set<number> => {
      const seen = new Set([start]);
      for (const node of seen)
        for (const edge of edges) if (edge.from === node && edge.weight > round) seen.add(edge.to);
      return seen;
    };
    const sets = edges.map(({ from }) =>
      [...reach(from)]
        .filter((other) => reach(other).has(from))
        .sort()
        .join(),
    );
    for (const set of new Set(sets)) if (set.includes(',')) counts.set(set, (counts.get(set) ?? 0) + 1);
  }
  return [...counts]
    .filter(([, count]) => count >= minRounds)
    .map(([set]) => set)
    .sort();
}

t.test("recurring sets are those of the paper's loop", (t) => {
  const edge = fc.record({ from: fc.nat(6), to: fc.nat(6), weight: fc.integer({ min: 1, max: 9 }) });
  const property = fc.property(
    fc.array(edge, { maxLength: 25, size: 'max' }),
    fc.integer({ min: 1, max: 4 }),
    (edges, minRounds) =>
      deepStrictEqual(
        recurringSets(edges, minRounds)
          .map((set) => [...set].sort().join())
          .sort(),
        recordedSets(edges, minRounds),
      ),
  );
  t.doesNotThrow(() => fc.assert(property, { seed: 7, numRuns: 300 }));
  t.end();
});

t.test('a cycle far deeper than the call stack', (t) => {
  const size = 100_000;
  const components = stronglyConnected(
    Array.from({ length: size }, (_, from) => ({ from, to: (from + 1) % size })),
  );
  t.strictSame(
    components.map(({ length }) => length),
    [size],
  );
  t.end();
});

/** Each step is such as "ab10": from a to b, 10 wei. They come `seconds` apart. */
function ringsIn(steps: string, seconds = 60): string[] {
  const transfers = steps
    .trim()
    .split(' ')
    .map((step, index): Transfer => {
      const [from, to] = [...step].map((letter) => letter.repeat(40)) as [string, string];
      return {
        block: index,
        time: 3500 + index * seconds,
        hash: '',
        from,
        to,
        value: step.slice(2),
        size: Number(step.slice(2)),
      };
    });
  const rings = [...findRings(transfers, { minRounds: 3, margin: 0.01 }).values()].map((runs) => runs.flat());
  return rings
    .map(
      (evidence) => `${[...new Set(evidence.map(({ from }) => from[0]))].sort().join('')}:${evidence.length}`,
    )
    .sort();
}

t.test('what is a ring', (t) => {
  t.strictSame(ringsIn('ab10 bc10 ca10 '.repeat(3)), ['abc:9']);
  t.strictSame(
    ringsIn('ab100 ba100 ab100 ba100 ab100 ba90'),
    ['ab:4'],
    'the balanced part of a set that recurs',
  );
  t.strictSame(ringsIn('ab10 ba4 ba6 '.repeat(3)), ['ab:9'], 'paid back in parts');
  t.strictSame(ringsIn('ab10 bc10 ca10 '.repeat(4), 3 * 86_400), ['abc:12'], 'laps of six days');
  t.strictSame(
    ringsIn('ab10 ae77 bc10 eb31 ca10 ea5 '.repeat(3)),
    ['abc:9'],
    'members who also deal with an outsider',
  );
  t.strictSame(ringsIn('ab10 ab3 ba10 '.repeat(3)), ['ab:6'], 'other payments between the members');
  t.end();
});

t.test('what is not', (t) => {
  t.strictSame(ringsIn('ab10 bc10 ca10 '.repeat(2)), [], 'too few rounds');
  t.strictSame(ringsIn('ab10 bc10 cd10 '.repeat(5)), [], 'an open chain');
  t.strictSame(ringsIn('ab100 bc100 ca90 '.repeat(5)), [], 'an uneven cycle');
  t.strictSame(ringsIn('ab10 ba10 '.repeat(5), 8 * 86_400), [], 'too slow');
  t.end();
});
