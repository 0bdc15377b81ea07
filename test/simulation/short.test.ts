import t from 'tap';
import { needsKafka } from '../support/needs.js';
import { FAULTS } from './faults.js';
import { simulate } from './simulate.js';

t.test(
  'three consumers on two shards stay exact through a round of faults',
  await needsKafka(),
  async (t) => {
    const { problems, duplicatesDropped, transactions, rows } = await simulate({
      seed: 11,
      faults: Object.keys(FAULTS).length,
      shards: 2,
    });
    t.strictSame(problems, []);
    t.strictSame(
      Object.keys(rows).filter((dataset) => rows[dataset] === 0 && dataset !== 'receipts'),
      [],
      'every dataset was sent, though a run this short may have receipts only inline',
    );
    t.ok(duplicatesDropped > 1000, 'rows really did come twice');
    t.ok(
      Math.abs(transactions[0]! / (transactions[0]! + transactions[1]!) - 0.5) < 0.03,
      `the rows are spread evenly: ${transactions.join(' and ')}`,
    );
  },
);
