import { deepStrictEqual } from 'node:assert';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import t from 'tap';
import { fingerprintOfText } from '#weir/producers/hashless/fingerprint.js';
import { RowCounter } from '#weir/producers/hashless/counter.js';
import { WeirError } from '#weir/support/errors.js';
import { read, sourceOf, type Read } from '../support/read.js';
import { addressOf, csv, json, transaction } from '../support/samples.js';

const scams = [1, 2, 3].map((id) => ({
  id,
  name: `é€😀 "${id}",\nnext`,
  category: 'Phishing',
  address: addressOf(id),
}));
const transactions = [1, 2, 3].map((id) => transaction(id));
const INPUTS = [
  csv(scams),
  `\ufeff${csv(transactions).replaceAll('\n', '\r\n')}"unclosed`,
  Buffer.from(`\ufeff${csv(scams, '\t')}`, 'utf16le'),
  gzipSync(csv(transactions)),
  transactions.map(json).join('\n'),
  JSON.stringify({ result: scams }, null, 2),
  `[${scams.map(json).join(',\n')}]`,
].map((input) => Buffer.from(input));

function cut(input: Buffer, points: number[]): Promise<Read> {
  const edges = [0, ...points.map((point) => point % (input.length + 1)).sort((a, b) => a - b), input.length];
  return read(sourceOf(...edges.slice(1).map((end, index) => input.subarray(edges[index], end))));
}

t.test('a cut at any byte gives the same records', async (t) => {
  for (const input of INPUTS) {
    const whole = await read(input);
    t.equal(whole.rows.length, 3);
    const bytewise = await read(sourceOf(...[...input].map((byte) => Uint8Array.of(byte))));
    t.strictSame(bytewise, whole);
    await fc.assert(
      fc.asyncProperty(fc.array(fc.nat()), async (points) =>
        deepStrictEqual(await cut(input, points), whole),
      ),
      { seed: 2, numRuns: 25 },
    );
  }
});

t.test('also past the sample that is read whole, and across messages', async (t) => {
  const many = Array.from({ length: 9000 }, (_, id) => ({
    ...scams[0]!,
    id,
    url: `\\"${'x'.repeat(id % 300)}`,
  }));
  for (const input of [csv(many), `[${many.map(json).join(',\n')}]`].map((text) => Buffer.from(text))) {
    const whole = await read(input);
    t.strictSame(
      whole.rows.map(({ id }) => Number(id)),
      many.map(({ id }) => id),
    );
    await fc.assert(
      fc.asyncProperty(fc.array(fc.nat(), { minLength: 300, maxLength: 600 }), async (points) =>
        deepStrictEqual(await cut(input, points), whole),
      ),
      { seed: 3, numRuns: 4 },
    );
  }
});

t.test('random bytes end in rejects or a clear error', async (t) => {
  const starts = [
    '',
    '{',
    '[',
    'PAR1',
    '\x1f\x8b',
    '- url: a\n',
    csv(transactions),
    `${json(transactions[0]!)}\n`,
  ];
  const property = fc.asyncProperty(
    fc.constantFrom(...starts),
    fc.uint8Array({ minLength: 8, maxLength: 400 }),
    async (start, noise) => {
      const result = await read(Buffer.concat([Buffer.from(start, 'latin1'), noise])).catch(
        (error: Error) => error,
      );
      return result instanceof Error
        ? result instanceof WeirError
        : result.rejects.length > 0 || Object.keys(result.skipped).length > 0;
    },
  );
  await t.resolves(fc.assert(property, { seed: 4, numRuns: 400 }));
});

t.test('damage to one byte never crashes a reader', async (t) => {
  const property = fc.asyncProperty(
    fc.constantFrom(...INPUTS),
    fc.nat(),
    fc.nat(255),
    async (input, at, byte) => {
      const damaged = Buffer.from(input);
      damaged[at % input.length] = byte;
      return read(damaged).then(Boolean, (error: Error) => error instanceof WeirError);
    },
  );
  await t.resolves(fc.assert(property, { seed: 5, numRuns: 500 }));
});

t.test('equal rows are counted exactly, also when the tally spills to disk', (t) => {
  const property = fc.property(
    fc.array(fc.tuple(fc.nat(400), fc.nat(3)), { minLength: 1500, maxLength: 2000 }),
    (rows) => {
      const tally = new RowCounter(2048);
      const seen: Record<string, number> = {};
      const right = rows.every(
        (row) =>
          tally.count(row[0], fingerprintOfText(row.join())) ===
          (seen[row.join()] = (seen[row.join()] ?? -1) + 1),
      );
      tally.close();
      return right;
    },
  );
  t.doesNotThrow(() => fc.assert(property, { seed: 6, numRuns: 10 }));
  t.end();
});
