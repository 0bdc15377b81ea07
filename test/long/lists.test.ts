// Scam lists and labels from several sources.
import t from 'tap';
import { needsRealData, realData } from '../support/needs.js';
import { addressOf, csv, transaction, type Fields } from '../support/samples.js';
import { Stack } from '../support/stack.js';

const [stack, sharded] = await Promise.all([Stack.shared(), Stack.shared({ shards: 2 })]);
t.teardown(() => Promise.all([stack.close(), sharded.close()]));
const file = (name: string, rows: Fields[]): string => stack.write(name, csv(rows));
const listing = (id: number, more: Fields = {}): Fields => ({
  id,
  name: `scam ${id}`,
  category: 'Phishing',
  address: addressOf(id),
  ...more,
});

t.test('a second list adds to the first, and its removal says what the two share', async (t) => {
  const space = sharded.space();
  const listed = (): Promise<unknown> => space.query('SELECT category, status FROM scams ORDER BY id');
  await space.weir(
    'ingest',
    file(
      'one.csv',
      [1, 2, 3].map((id) => listing(id, { status: 'Active' })),
    ),
  );
  const second = file('two.csv', [listing(1), listing(2, { category: 'Scamming' }), listing(4)]);
  t.equal(
    (await space.weir('ingest', second)).stdout,
    'scams: 3 read, 1 new, 1 already present, 0 rejected, 1 updated\n',
  );
  t.strictSame(await listed(), [
    { category: 'Phishing', status: 'Active' },
    { category: 'Scamming', status: 'Active' },
    { category: 'Phishing', status: 'Active' },
    { category: 'Phishing', status: '' },
  ]);
  await space.weir('ingest', '--replace', file('blank.csv', [listing(3)]));
  t.equal(await space.value('SELECT status FROM scams WHERE id = 3'), '', 'a replacement keeps nothing');
  t.match(await space.weir('remove', second, '--dry-run'), {
    stderr: /2 of the removed scams had come from another source too/,
    stdout: /^scams: 3 removed\n/,
  });
  t.match(await space.weir('remove', second), {
    stderr: /About to remove 3 of the scams\. Another source gave 2 of them too\./,
    stdout: /^scams: 3 removed\n/,
  });
});

t.test('an unchanged file undoes no correction, but a changed or removed one counts again', async (t) => {
  const space = stack.space();
  const address = addressOf(1);
  const shown = (): Promise<unknown> =>
    space.value("SELECT (SELECT category FROM scam_details) || ', ' || (SELECT name FROM labels)");
  const scams = [listing(1), listing(1, { address: addressOf(2) })];
  const files = [
    file('exports/scams.csv', scams),
    file(
      'exports/labels.csv',
      ['first', 'second'].map((name) => ({ address, name })),
    ),
  ];
  const other = file('other.csv', [transaction(1)]);
  await space.weir('ingest', ...files, other);
  await space.weir(
    'ingest',
    '--replace',
    file('a.csv', [listing(1, { category: 'Scamming' })]),
    file('b.csv', [{ address, name: 'right' }]),
  );
  await space.weir('remove', other);
  t.match((await space.weir('ingest', ...files)).stdout, /scams: 2 read, 0 new, 2 already/);
  t.equal(await shown(), 'Scamming, right');

  await space.weir('remove', files[1]!);
  file('exports/scams.csv', [...scams, listing(1)]);
  await space.weir('ingest', ...files);
  t.equal(await shown(), 'Phishing, second');
});

t.test('two real lists', needsRealData(), async (t) => {
  const space = stack.space();
  const known = (): Promise<unknown> => space.value("SELECT count() FROM scams WHERE status != ''");
  await space.weir('ingest', realData('coursework/scams.json'));
  const before = await known();
  t.not(before, '0');
  await space.weir('ingest', realData('scam-lists/etherscamdb.yaml'));
  t.equal(await known(), before, 'the second has no statuses, and erases none');
});
