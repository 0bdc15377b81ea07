import t from 'tap';
import { FastDecoder } from '#weir/decode/fast/decoder.js';
import { compareDecoders, compareOn } from '../fuzz/differential.js';
import { addressOf, csv, json, transaction } from '../support/samples.js';

t.test('the fast decoder and zod never differ in a row, a reject or a line', (t) => {
  for (const [kind, { rows, others, fallbacks, plain }] of Object.entries(compareDecoders(1, 4000))) {
    t.ok(rows > 50 && others > 50, `${kind} had both`);
    // Free text in JSON often has an escape, which leaves its row to zod. So does a price.
    if (!/^(?:scams|prices)/.test(kind))
      t.ok(rows + others - fallbacks > rows / 5, 'and many rows took the fast decoder');
    if (/^(transactions|blocks|receipts|token_transfers) as csv/.test(kind))
      t.ok(plain > 50, 'some in plain runs');
  }
  t.end();
});

t.test('what real files have needs no zod', (t) => {
  const rows = [
    transaction(1, { from_address: `0x${'AB'.repeat(20)}`, receipt_status: 1 }),
    transaction(2, { block_timestamp: '2017-03-06 04:38:27 UTC', to_address: '', receipt_status: 'false' }),
    transaction(3, { block_timestamp: '2017-03-06T04:38:27.000Z', hash: '', receipt_status: '' }),
  ];
  const [header = '', ...lines] = csv(rows).trimEnd().split('\n');
  const envelope = { layout: 'transactions', source: '', line: 1, repeats: [] };
  const table = { ...envelope, format: 'csv' as const, columns: header.split(',') };
  const pass = new FastDecoder('transactions');
  const visitor = { row: () => undefined };
  pass.decode(Buffer.from(lines.join('\r\n')), table, visitor);
  pass.decode(
    Buffer.from(lines.map((line) => `"${line.replaceAll(',', '","')}"\n`).join('')),
    table,
    visitor,
  );
  pass.decode(
    Buffer.from(rows.map((row) => json({ type: 'transaction', ...row })).join('\n')),
    undefined,
    visitor,
  );
  t.strictSame([pass.rows.count, pass.fallbacks], [9, 0]);
  t.end();
});

t.test('plain rows are read in runs, which other rows may interrupt', (t) => {
  const rows = Array.from({ length: 3000 }, (_, id) =>
    transaction(id, {
      input: id % 7 ? '0x' : `0x${'aB'.repeat(id % 300)}`,
      to_address: id % 5 ? addressOf('to') : '',
    }),
  );
  rows[1500]!.block_timestamp = '2017-03-06 04:38:27 UTC';
  rows[2900]!.value = -1;
  const [header = '', ...lines] = csv(rows).trimEnd().split('\n');
  const envelope = {
    layout: 'transactions',
    source: '',
    line: 2,
    format: 'csv' as const,
    columns: header.split(','),
  };
  const pass = new FastDecoder('transactions');
  for (const lineEnd of ['\n', '\r\n']) compareOn(pass, Buffer.from(lines.join(lineEnd)), envelope);
  t.equal(pass.fallbacks, 2);
  t.ok(pass.plain > 2 * 2980, 'the runs go on soon after each');

  const hashless = lines.map((line, at) => (at % 9 ? line.replace(/0x\w{64}/, '') : line)).join('\n');
  pass.plain = 0;
  compareOn(pass, Buffer.from(hashless), { ...envelope, repeats: [[1200, 3]] });
  t.ok(pass.plain > 2980, 'so are rows with no hash, once they are numbered');

  const stop = (): void => {
    throw new Error('stopped');
  };
  t.throws(() => pass.decode(Buffer.from(lines.join('\n')), envelope, { row: stop }), /stopped/);
  t.doesNotThrow(
    () =>
      compareOn(pass, Buffer.from(lines.slice(0, 9).join('\n').replaceAll(addressOf('to'), '')), envelope),
    'a run that was not kept leaves nothing behind',
  );
  t.end();
});
