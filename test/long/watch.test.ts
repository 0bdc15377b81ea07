import { appendFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { pause, waitUntil } from '#weir/support/time.js';
import type { Command } from '../support/command.js';
import { needsKafka } from '../support/needs.js';
import { addressOf, csv, json, MARCH_2017, transaction } from '../support/samples.js';
import { Stack, type Space } from '../support/stack.js';
import { payments, totals, totalsOnce, withoutHeader } from '../support/watching.js';

const stack = await Stack.shared();
t.teardown(() => stack.close());

const EVERY = ['--watch-every', '0.2'];
const someLooks = (): Promise<void> => pause(1500);
const watch = (space: Space, folder: string, ...flags: string[]): Command =>
  space.start(['ingest', join(stack.folder, folder), ...EVERY, ...flags]);
const duplicates = (space: Space): Promise<unknown> =>
  space.value('SELECT sum(duplicates) FROM pipeline_batches');

t.test('files that land and grow', async (t) => {
  const space = stack.space();
  const first = watch(space, 'landing');
  await first.printed(/landing has no files yet/);
  const text = payments({ 1: 100, 2: 200, 3: 300 });
  // Within the last number, where what is left would be a valid time.
  const file = stack.write('landing/a.csv', text.slice(0, -2));
  t.equal(await totalsOnce(space, '2 rows, 300 wei'), '2 rows, 300 wei');
  await someLooks();
  t.equal(await totals(space), '2 rows, 300 wei', 'a line that has not ended waits');
  appendFileSync(file, text.slice(-2));
  t.equal(await totalsOnce(space, '3 rows, 600 wei'), '3 rows, 600 wei');

  stack.write('landing/bad.csv', 'no,such\n1,2\n');
  await first.printed(/bad\.csv is not a dataset/);
  const packed = gzipSync([4, 5].map((id) => `${json(transaction(id, { value: id }))}\n`).join(''));
  const gzip = stack.write('landing/b.jsonl.gz', packed.subarray(0, -30));
  const draft = stack.write('landing/c.csv.tmp', payments({ 6: 6 }));
  await someLooks();
  appendFileSync(gzip, packed.subarray(-30));
  t.equal(
    await totalsOnce(space, '5 rows, 609 wei'),
    '5 rows, 609 wei',
    'the watch goes on, and leaves a draft alone',
  );
  renameSync(draft, draft.replace('.tmp', ''));
  t.equal(await totalsOnce(space, '6 rows, 615 wei'), '6 rows, 615 wei');
  await someLooks();
  t.equal((await first.stop()).code, 0);
  t.equal(first.stderr.match(/^error: /gm)?.length, 1, 'the bad file was reported once, and nothing else');

  appendFileSync(file, withoutHeader(payments({ 7: 7 })));
  stack.write('landing/bad.csv', payments({ 8: 8 }));
  const second = watch(space, 'landing', '--strict', '--sync');
  t.equal(await totalsOnce(space, '8 rows, 630 wei'), '8 rows, 630 wei');
  t.equal(await duplicates(space), '0', 'no row was sent twice, also after the restart');
  t.equal(await space.value('SELECT count() FROM rejects'), '0');

  stack.write('landing/a.csv', payments({ 1: 111, 2: 200, 3: 300, 9: 9, 10: 10 }));
  t.equal(
    await totalsOnce(space, '9 rows, 653 wei'),
    '9 rows, 653 wei',
    'a longer file with another start is synced',
  );
  stack.write('landing/d.csv', csv([transaction(11), transaction(12, { value: 'much' })]));
  t.equal((await second.done).code, 1, '--strict ends at a reject');
});

t.test('equal rows with no hash, in parts that grow', async (t) => {
  const space = stack.space();
  const equal = (count: number): string =>
    csv(Array.from({ length: count }, () => transaction(1, { hash: '', value: 1 })));
  const alone = stack.write('equal/alone.csv', equal(1).replaceAll(',1,', ',1000,'));
  const parts = [0, 1].map((part) => stack.write(`equal/out/part-0000${part}.csv`, equal(1)));
  const watching = watch(space, 'equal', '--sync');
  t.equal(await totalsOnce(space, '3 rows, 1002 wei'), '3 rows, 1002 wei');
  appendFileSync(alone, withoutHeader(equal(1).replaceAll(',1,', ',1000,')));
  for (const part of parts) appendFileSync(part, withoutHeader(equal(1)));
  t.equal(await totalsOnce(space, '6 rows, 2004 wei'), '6 rows, 2004 wei');
  stack.write('equal/out/part-00000.csv', '');
  t.equal(await totalsOnce(space, '4 rows, 2002 wei'), '4 rows, 2002 wei');
  stack.write('equal/out/part-00002.csv', equal(1));
  t.equal(await totalsOnce(space, '5 rows, 2003 wei'), '5 rows, 2003 wei');
  await watching.stop();
});

t.test('rows that wait for their blocks', async (t) => {
  const space = stack.space();
  const { block_timestamp: timestamp, ...timeless } = transaction(1, { value: 1 });
  stack.write('timeless/transactions.csv', csv([timeless]));
  const watching = watch(space, 'timeless');
  await watching.printed(/block 1001, of line 2, is neither stored nor/);
  stack.write(
    'timeless/blocks.csv',
    csv([{ number: 1001, miner: addressOf(1), size: 500, timestamp: timestamp ?? MARCH_2017 }]),
  );
  t.equal(await totalsOnce(space, '1 rows, 1 wei'), '1 rows, 1 wei');
  await watching.stop();
});

t.test('a producer that has only Kafka', await needsKafka(), async (t) => {
  const deployed = await Stack.shared({ kafka: true });
  t.teardown(() => deployed.close());
  const space = deployed.space();
  const env = { KAFKA_BROKERS: deployed.broker, WEIR_DATA_DIR: join(deployed.folder, 'producer') };
  const start = (): Command => space.start(['produce', join(deployed.folder, 'in'), '--sync', ...EVERY], env);
  const file = deployed.write('in/a.csv', payments({ 1: 1, 2: 2 }));
  deployed.write('in/b.csv', payments({ 3: 3 }));
  const first = start();
  await first.printed(/sent: 3 rows/);
  await first.stop('SIGKILL');
  appendFileSync(file, withoutHeader(payments({ 4: 4 })));
  const second = start();
  t.equal(await second.printed(/sent: (\d+) row/), '1', 'a restart sends only what is new');
  deployed.write('in/a.csv', payments({ 2: 20 }));
  await waitUntil(() => second.stdout.match(/sent: /g)!.length > 1, 60_000);
  await second.stop();
  await space.weir('consume', '--once');
  t.equal(await totals(space), '2 rows, 23 wei');

  const faulty = deployed.write('faulty.csv', csv([transaction(5), transaction(6, { value: 'much' })]));
  t.match(await space.start(['produce', faulty, '--strict'], env).done, {
    code: 1,
    stdout: /1 row will be rejected/,
    stderr: /line 3: value/,
  });
});
