// What a record means can depend on those before it in its source.
import t from 'tap';
import { read } from '../support/read.js';
import { csv, hashOf, json, transaction, without, type Fields } from '../support/samples.js';
import { logsOf, tokenTransfer } from '../support/tokens.js';

/** A log of 1,001 units, in the block with this name. */
function log(block: string, index: number, removed = false): string {
  return JSON.stringify({
    ...logsOf([tokenTransfer(1)])[0],
    blockHash: hashOf(block),
    logIndex: index,
    removed,
  });
}

const indexesAfter = async (...logs: string[]): Promise<string[]> =>
  (await read(`${logs.join('\n')}\n`)).rows.map((row) => row.log_index!);

t.test('a withdrawn log takes back its copy from that block', async (t) => {
  t.strictSame(await indexesAfter(log('a', 7), log('a', 7, true), log('b', 12)), ['12']);
  t.strictSame(
    await indexesAfter(log('a', 7), log('a', 7), log('a', 7, true)),
    [],
    'also one that came twice',
  );
  t.strictSame(
    await indexesAfter(log('a', 7), log('b', 7), log('a', 7, true)),
    ['7'],
    'and not that of another block',
  );
  t.strictSame(
    await indexesAfter(log('a', 7), log('a', 7, true), log('a', 7)),
    ['7'],
    'a block can come back',
  );
  t.strictSame(
    await indexesAfter(log('a', 7, true), log('a', 7), log('b', 8)),
    ['8'],
    'a dump can have the mark first',
  );
  t.match(await read(`${log('b', 7)}\n${log('a', 7, true)}\n`), {
    rows: [{ log_index: '7' }],
    warnings: [/1 record that its column removed marks as removed, with no earlier copy.*line 2/],
  });
});

t.test('a mark in any dataset of the chain', async (t) => {
  const marks = {
    is_deleted: [0, 1],
    _fivetran_deleted: ['false', 'true'],
    deleted_at: ['1970-01-01 00:00:00', '2024-03-05 10:00:35'],
    is_canonical: ['t', 'f'],
  };
  for (const [name, [kept, gone]] of Object.entries(marks)) {
    const rows = [
      transaction(1, { [name]: kept! }),
      transaction(2, { [name]: kept! }),
      transaction(2, { [name]: gone! }),
    ];
    t.match(await read(csv(rows)), { lines: [2], rows: { length: 1 }, warnings: { length: 0 } }, name);
  }
  t.match(
    (await read(csv([transaction(1, { removed: 0 }), transaction(2, { removed: 'perhaps' })]))).rejects,
    [{ line: 3, reason: /mark of removal.*"perhaps"/ }],
  );
});

t.test('a mark that only a late line of plain JSON has is a reject, whose advice works', async (t) => {
  const lines = Array.from({ length: 9000 }, (_, id) => json(transaction(id)));
  const source = `${[...lines, json(transaction(8999, { removed: 'true' }))].join('\n')}\n`;
  t.match((await read(source)).rejects, [{ line: 9001, reason: /--map removed=removed/ }]);
  t.equal((await read(source, { map: [['removed', 'removed']] })).rows.length, 8999);
});

t.test('a copy that is too far back fails its source', async (t) => {
  const row = (id: number, deleted: number): Fields =>
    transaction(id, { input: `0x${'ab'.repeat(100_000)}`, is_deleted: deleted });
  const source = csv([...Array.from({ length: 100 }, (_, id) => row(id, 0)), row(0, 1)]);
  await t.rejects(read(source), /no copy in the 16 MiB before.*line 102[^]*--where is_deleted!=1/);
});

t.test('the rows of a flattened batch are numbered', async (t) => {
  const item = (id: number, value: number, more: Fields = {}): Fields =>
    without(tokenTransfer(1, { standard: 'erc1155', token_id: id, value, ...more }), 'batch_index');
  const places = async (...rows: Fields[]): Promise<string> =>
    (await read(csv(rows))).rows.map((row) => row.batch_index ?? '0').join();
  t.equal(await places(item(1, 10), item(2, 20), item(9, 1, { log_index: 5 }), item(1, 30)), '0,1,0,2');
  t.equal(
    await places(item(1, 10), item(2, 20), item(1, 10), item(2, 20)),
    '0,1,0,1',
    'a page that came twice',
  );
  t.equal(await places(item(1, 1, { standard: 'erc721' }), item(2, 1, { standard: 'erc721' })), '0,0');
  t.match((await read(csv([item(1, 10), item(1, 10)]))).warnings, [
    /line 3: this ERC-1155 row equals the one before/,
  ]);
});
