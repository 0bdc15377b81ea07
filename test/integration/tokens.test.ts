import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import t from 'tap';
import { duckdb } from '../support/duckdb.js';
import { differences } from '../support/reference.js';
import { addressOf, csv, MARCH_2017 } from '../support/samples.js';
import { Stack } from '../support/stack.js';
import { etlFile, logsFile, MAX_WORD, tokenTransfer, tokenViewsOf } from '../support/tokens.js';

const stack = await Stack.shared({ shards: 2 });
t.teardown(() => stack.close());
const [coin, huge, full, art, editions] = ['coin', 'huge', 'full', 'art', 'editions'].map(addressOf) as [
  string,
  string,
  string,
  string,
  string,
];
const TRANSFERS = [
  ...[1_234_567, 0, 2_000_000].map((value, id) => tokenTransfer(id, { token_address: coin, value })),
  ...[MAX_WORD, 1n].map((value, id) => tokenTransfer(10 + id, { token_address: huge, value })),
  ...[MAX_WORD - 1n, 1n].map((value, id) => tokenTransfer(20 + id, { token_address: full, value })),
  ...[0n, MAX_WORD].map((token_id, id) =>
    tokenTransfer(30 + id, { token_address: art, standard: 'erc721', value: 1, token_id }),
  ),
  ...[0, 1].map((batch_index) =>
    tokenTransfer(40, { token_address: editions, standard: 'erc1155', token_id: 5, batch_index }),
  ),
];
const scam = {
  id: 1,
  name: 'a',
  category: 'Phishing',
  status: 'Active',
  addresses: [addressOf('recipient')],
};
const symbol = '=<b>\u001b[31m\u202e';

t.test('transfers from two sources, and their correction', async (t) => {
  const space = stack.space();
  const agrees = async (transfers: typeof TRANSFERS, what: string): Promise<void> =>
    void t.strictSame(await differences(space.query, tokenViewsOf(transfers, [scam])), [], what);
  const poor = stack.write('poor.csv', etlFile(TRANSFERS).replaceAll(/,\w+$/gm, ''));
  const others = [
    stack.write('scams.json', JSON.stringify([scam])),
    stack.write(
      'tokens.csv',
      csv([
        { address: coin, symbol, name: 'Coin', decimals: 6 },
        { address: full, decimals: MAX_WORD },
      ]),
    ),
  ];
  t.match(
    (await space.weir('ingest', poor, ...others, '--strict')).stdout,
    'skipped: 9 token transfers with no time',
  );
  const blocks = TRANSFERS.map((row) => ({
    number: row.block_number!,
    timestamp: row.block_timestamp!,
    miner: coin,
    size: 1,
  }));
  const listed = stack.write('contracts.csv', csv([{ address: art, is_erc721: 'True' }]));
  t.match(
    (await space.weir('ingest', poor, listed, stack.write('blocks.csv', csv(blocks)))).stdout,
    'token_transfers: 9 read, 9 new',
    'a file that waited for its times loads with no --force',
  );
  t.strictSame(
    await space.query(
      `SELECT standard, volume, received FROM top_tokens JOIN scam_tokens USING token_address WHERE token_address = '${art}'`,
    ),
    [{ standard: 'erc721', volume: '2', received: '2' }],
    'a known NFT counts items, whatever its rows say',
  );

  const rich = stack.write('logs.jsonl', logsFile(TRANSFERS));
  t.equal(
    (await space.weir('ingest', rich)).stdout,
    'token_transfers: 11 read, 2 new, 0 already present, 0 rejected, 9 updated\n',
  );
  await agrees(TRANSFERS, 'the richer copy fills in the other');

  const { stdout: table } = await space.weir('report', 'top_tokens');
  for (const shown of [
    /=<b>\\u001b\[31m\\u202e .* 3\.2346 /,
    / over 256 bits/,
    / 1\.1579e\+77 raw/,
    / 2,080 items/,
  ])
    t.match(table, shown);
  const out = join(stack.folder, 'out');
  for (const format of ['csv', 'parquet'])
    await space.weir('report', 'scam_tokens', '--out', out, '--format', format);
  t.match(readFileSync(join(out, 'scam_tokens.csv'), 'utf8'), `,'${symbol},2,3234567,`);
  t.match(await duckdb(`FROM '${out}/scam_tokens.parquet' WHERE token_address = '${full}'`), [
    { received: String(MAX_WORD) },
  ]);

  const exported = await buffer(await space.store.reader.bytes('SELECT * FROM token_transfers', 'Parquet'));
  t.match(
    (await space.weir('ingest', stack.write('view.parquet', exported), '--message-format', 'json')).stdout,
    '11 already present, 0 rejected\n',
    'the view loads back exactly',
  );

  const mended = TRANSFERS.with(3, {
    ...TRANSFERS[3]!,
    value: '5',
    block_timestamp: String(MARCH_2017 + 9e6),
  });
  const mend = stack.write('mend.csv', csv([mended[3]!]));
  t.match((await space.weir('ingest', mend)).stdout, '1 rejected');
  await space.weir('ingest', mend, '--replace');
  await agrees(mended, 'a sum comes back under 256 bits');
  await space.weir('remove', stack.write('gone.csv', csv(mended.slice(-1))));
  await space.weir('remove', '--from-block', '1000', '--to-block', '1001');
  await agrees(mended.slice(2, -1), 'one of a batch, and two blocks, are removed');

  await Promise.all(space.store.shards.map((shard) => shard.run('TRUNCATE agg_token_recipients')));
  t.match((await space.weir('verify', '--repair')).stdout, /agg_token_recipients[^]*Repaired/);
  await agrees(mended.slice(2, -1), 'and a repair restores the sums');
});
