import t from 'tap';
import { needsKafka, needsRealData, realData } from '../support/needs.js';
import { addressOf, csv, transaction } from '../support/samples.js';
import { Stack } from '../support/stack.js';

const stack = await Stack.shared({ kafka: !(await needsKafka()).skip });
t.teardown(() => stack.close());
const space = stack.space();
const address = addressOf('recipient');
const report = async (...args: string[]): Promise<string> => (await space.weir('report', ...args)).stdout;

t.test('a report says what to load, and names the addresses that have a label', async (t) => {
  await space.weir('ingest', stack.write('t.csv', csv([transaction(1)])));
  const all = await report();
  t.match(all, '(top_contracts)\n\nNo contracts are loaded. Add them with `weir ingest`.\n');
  t.match(all, '(scam_tokens)\n\nNo token transfers or scams are loaded.');
  t.match(all, '(wash_rings)\n\nNothing was found.');
  t.match(await space.weir('report', 'top_miners', '--format', 'csv'), {
    stdout: /^miner,blocks,total_size\n$/,
    stderr: 'No blocks are loaded.',
  });

  const name = '=1+1 <b>\u001b[31m';
  const labels = stack.write(
    'labels.csv',
    csv([
      { address, name: 'Overruled' },
      { address, name, kind: 'Exchange' },
    ]),
  );
  const earlier = stack.write('earlier.csv', csv([{ address, name: 'Old' }]));
  await space.weir('ingest', earlier, stack.write('c.csv', csv([{ address, is_erc20: 1 }])));
  await space.weir('ingest', labels, '--message-format', 'json');
  t.strictSame(
    await space.query('SELECT * FROM labels'),
    [{ address, name, kind: 'Exchange' }],
    'the later stays',
  );
  t.match(await report('top_contracts'), new RegExp(`address +address_name[^]*${address} +=1\\+1 <b>\\\\`));
  t.match(await report('top_contracts', '--format', 'csv'), /,gas_vs_average,address_name\n.*,'=1\+1 <b>/);

  t.equal((await space.weir('remove', labels)).stdout, 'labels: 1 removed, 1 not found\n');
  t.notMatch(await report('top_contracts'), 'address_name');
});

t.test('a real list of exchanges', needsRealData(), async (t) => {
  const own = stack.space();
  t.equal(
    (await own.weir('ingest', realData('labels'))).stdout,
    'labels: 243 read, 243 new, 0 already present, 0 rejected\n',
  );
  t.strictSame(await own.query("SELECT * FROM labels WHERE name = 'Bithumb 4'"), [
    { address: '0x88d34944cf554e9cccf4a24292d891f620e9c94f', name: 'Bithumb 4', kind: 'Exchange' },
  ]);
});
