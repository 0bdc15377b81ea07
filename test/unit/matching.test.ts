import fc from 'fast-check';
import t from 'tap';
import { matchGroup, type Candidate } from '#weir/clickhouse/write/merge/match.js';
import { Trail } from '#weir/producers/node/trail.js';
import { outputOf } from '#weir/decode/identity.js';
import { seeded, shuffled } from '../support/samples.js';

function row(identity: string, shape: number, gas: string | null, more: Partial<Candidate> = {}): Candidate {
  return { identity, shape, senders: [], compatible: [gas], preferred: [null], ...more };
}

const links = (...candidates: Candidate[]): object => Object.fromEntries(matchGroup(candidates));

t.test('matching', (t) => {
  t.strictSame(links(row('A', 0, '1'), row('B', 0, '1'), row('x', 1, '1')), { x: 'A' }, 'one for one');
  t.strictSame(links(row('A', 0, '1'), row('x', 1, '2')), {}, 'other gas is another transaction');
  t.strictSame(
    links(row('A', 0, null), row('B', 0, '1'), row('x', 1, '1'), row('y', 1, '2')),
    { x: 'B', y: 'A' },
    'a row that fits anything is kept for one that fits nothing else',
  );
  t.strictSame(
    links(
      row('A', 0, '1', { preferred: ['1'] }),
      row('B', 0, '1', { preferred: ['0'] }),
      row('x', 1, '1', { preferred: ['0'] }),
    ),
    { x: 'B' },
    'a failure goes with the failure',
  );
  t.strictSame(
    links(
      row('A', 0, '1', { preferred: ['5'] }),
      row('x', 1, '1', { preferred: ['6'] }),
      row('y', 1, '1', { preferred: ['5'] }),
    ),
    { y: 'A' },
    'a row that is alike in all goes before one with another gas price',
  );
  t.strictSame(
    links(row('x', 1, '1', { senders: [7] }), row('y', 2, null, { senders: [7, 8] })),
    {},
    'two rows of one source are two transactions',
  );
  const candidates = fc.array(fc.tuple(fc.integer({ min: 0, max: 3 }), fc.constantFrom('1', '2', null)));
  fc.assert(
    fc.property(candidates, fc.nat(), (specs, seed) => {
      const all = specs.map(([shape, gas], index) => row(String(index), shape, gas));
      return JSON.stringify(links(...all)) === JSON.stringify(links(...shuffled(all, seeded(seed))));
    }),
    { seed: 12 },
  );
  t.end();
});

t.test('the parts of an output', (t) => {
  const job = '5f3c2a10-9d1e-4c7b-8a55-0b2f6c1d7e90';
  const same = [
    ['out/part-00000', 'out/part-00017'],
    ['out/part-r-00000.gz', 'out/part-r-00001.gz'],
    [
      `s3://b/o/month=1/part-00000-${job}.c000.snappy.parquet`,
      `s3://b/o/month=2/part-00003-${job}.c001.snappy.parquet`,
    ],
    [`part-00000-${job}-c000.csv`, `part-00001-${job}-c000.csv`],
  ];
  const different = [
    ['a/part-00000', 'b/part-00001'],
    [`o/part-00000-${job}-c000.csv`, `o/part-00001-${job.replace('5f', '6a')}-c000.csv`],
    ['o/counterpart-1.csv', 'o/counterpart-2.csv'],
  ];
  for (const [a, b] of same) t.equal(outputOf(a!), outputOf(b!), a!);
  for (const [a, b] of different) t.not(outputOf(a!), outputOf(b!), a!);
  t.end();
});

t.test('finding a fork', async (t) => {
  const trailOf = (blocks: number): Trail => {
    const trail = new Trail({ start: 100, next: 100, first: 100, hashes: [] });
    for (const { checkpoint } = trail; checkpoint.next < 100 + blocks; checkpoint.next++)
      trail.add(checkpoint.next, `old ${checkpoint.next}`);
    return trail;
  };
  const node =
    (fork: number, head = Infinity) =>
    (number: number) =>
      Promise.resolve(number > head ? undefined : `${number < fork ? 'old' : 'new'} ${number}`);
  t.equal(await trailOf(300).findFork(node(400)), undefined);
  t.equal(await trailOf(300).findFork(node(400, 350)), undefined, 'a node that is behind is no fork');
  t.equal(await trailOf(300).findFork(node(390, 395)), 390, 'a shorter chain');
  t.equal(await trailOf(300).findFork(node(272)), 272, '128 blocks');
  await t.rejects(trailOf(300).findFork(node(271)), /more than 128 blocks/);
  t.equal(await trailOf(5).findFork(node(3)), 100, 'a fork from before the first block');
});
