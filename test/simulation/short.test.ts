import t from 'tap';
import { needsKafka } from '../support/needs.js';
import { FAULTS } from './faults.js';
import { simulate } from './simulate.js';

const kafka = await needsKafka();
/** The two runs share the kinds of fault between them. */
function half(which: number): { kinds: string[]; faults: number } {
  const kinds = Object.keys(FAULTS).filter((_, index) => index % 2 === which);
  return { kinds, faults: kinds.length };
}

t.test('three consumers stay exact through faults', kafka, async (t) => {
  const result = await simulate({ seed: 11, ...half(0), shards: 1 });
  t.strictSame(result.problems, []);
  t.ok(result.duplicatesDropped > 1000, 'rows really did come twice');
});

t.test('and so do two shards, with the rows spread evenly', kafka, async (t) => {
  const { problems, transactions } = await simulate({ seed: 12, ...half(1), shards: 2 });
  t.strictSame(problems, []);
  t.ok(
    Math.abs(transactions[0]! / (transactions[0]! + transactions[1]!) - 0.5) < 0.03,
    `${transactions.join(' and ')} rows`,
  );
});
