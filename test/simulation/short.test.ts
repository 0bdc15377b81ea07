import t from 'tap';
import { needsKafka } from '../support/needs.js';
import { FAULTS } from './faults.js';
import { simulate } from './simulate.js';

const kafka = await needsKafka();
const faults = Object.keys(FAULTS).length + 2;

t.test('three consumers stay exact through every kind of fault', kafka, async (t) => {
  const result = await simulate({ seed: 11, faults, shards: 1 });
  t.strictSame(result.problems, []);
  t.ok(result.duplicatesDropped > 1000, 'rows really did come twice');
});

t.test('and so do two shards, with the rows spread evenly', kafka, async (t) => {
  const { problems, transactions } = await simulate({ seed: 12, faults, shards: 2 });
  t.strictSame(problems, []);
  t.ok(
    Math.abs(transactions[0]! / (transactions[0]! + transactions[1]!) - 0.5) < 0.03,
    `${transactions.join(' and ')} rows`,
  );
});
