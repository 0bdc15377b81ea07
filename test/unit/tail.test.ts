import { gzipSync } from 'node:zlib';
import t from 'tap';
import { recordsOf } from '#weir/producers/chunk.js';
import { NotReady, type Motion, type Tail } from '#weir/producers/sources/tail.js';
import { chunksOf, quietContext } from '#weir/producers/stages/index.js';
import { hasOnlyGrown, measured } from '#weir/runtime/files/growth.js';
import { WeirError } from '#weir/support/errors.js';
import { sourceOf } from '../support/read.js';
import { addressOf, csv, json, transaction } from '../support/samples.js';

/** The records that a watch would send of these bytes, by line. */
async function linesOf(
  bytes: Buffer,
  motion: Motion,
): Promise<{ lines: Map<number, string>; tail: Tail; fault?: unknown }> {
  const tail: Tail = { motion, isNews: () => true };
  const lines = new Map<number, string>();
  try {
    for await (const chunk of chunksOf({ ...sourceOf(bytes), tail }, quietContext('a', {})))
      for (const { line, raw } of recordsOf(chunk)) lines.set(line, raw.trim());
    return { lines, tail };
  } catch (fault) {
    if (!(fault instanceof WeirError)) throw fault;
    return { lines, tail, fault };
  }
}

const rows = [1, 2, 3].map((id) => transaction(id));
const FILES = {
  CSV: Buffer.from(csv(rows)),
  'CSV with CRLF': Buffer.from(csv(rows).replaceAll('\n', '\r\n')),
  'CSV with a line feed in quotes': Buffer.from(csv(rows.map((row) => ({ note: 'two\nlines', ...row })))),
  'UTF-16': Buffer.from(`\ufeff${csv(rows)}`, 'utf16le'),
  'JSON Lines': Buffer.from(rows.map((row) => `${json(row)}\n`).join('')),
  gzip: gzipSync(csv(rows)),
};

for (const [name, bytes] of Object.entries(FILES)) {
  t.test(`no beginning of ${name} gives a cut row, or loses one`, async (t) => {
    const { lines: whole } = await linesOf(bytes, 'still');
    t.equal(whole.size, 3);
    const wrong: number[] = [];
    for (let length = 0; length <= bytes.length; length += name === 'UTF-16' ? 3 : 1) {
      const { lines, tail, fault } = await linesOf(bytes.subarray(0, length), 'paused');
      const next = fault ? undefined : tail.nextLine;
      const isRight = [...lines].every(([line, raw]) => whole.get(line) === raw && line < (next ?? Infinity));
      if (!isRight || [...whole.keys()].some((line) => line < (next ?? 0) && !lines.has(line)))
        wrong.push(length);
    }
    t.strictSame(wrong, []);
  });
}

t.test('a last line with no line end', async (t) => {
  const { lines, tail } = await linesOf(FILES.CSV.subarray(0, -1), 'still');
  t.match(
    [lines.size, tail],
    [3, { nextLine: 5, isOpen: true, isHeld: false }],
    'is sent once the file is still',
  );
  t.equal((await linesOf(FILES.CSV.subarray(0, -2), 'still')).lines.size, 2, 'unless it looks cut');
});

t.test('a document waits', async (t) => {
  t.match((await linesOf(Buffer.from(`[${json(rows[0]!)}]`), 'changing')).fault, { awaits: 'paused' });
  const yaml = await linesOf(
    Buffer.from(`- name: a\n  category: Phish\n  addresses: ['${addressOf(1)}']\n`),
    'paused',
  );
  t.ok(yaml.fault instanceof NotReady && yaml.fault.awaits === 'still');
});

t.test('growth is told from a rewrite', async (t) => {
  const [source, extent] = measured(sourceOf('one\ntwo'), 'options');
  for await (const buffer of source.open()) t.ok(buffer.length);
  const mark = { ...extent, line: 3, isOpen: true, run: '', skipped: {} };
  const grew = (text: string, reading = 'options'): Promise<boolean> =>
    hasOnlyGrown({ ...sourceOf(text), size: text.length }, mark, reading);
  t.strictSame(
    await Promise.all([
      grew('one\ntwo'),
      grew('one\ntwo\nthree'),
      grew('one\ntwo2\n'),
      grew('One\ntwo\nthree'),
      grew('one\n'),
      grew('one\ntwo\n', 'others'),
    ]),
    [true, true, false, false, false, false],
  );
});
