import fc from 'fast-check';
import t from 'tap';
import { definitionOf } from '#weir/schemas/datasets/index.js';
import type { Kind } from '#weir/schemas/values/fields.js';
import type { ParseState } from '#weir/schemas/values/conventions.js';
import { canonical, readInteger } from '#weir/schemas/values/spellings.js';

const CASES: [Kind, string, string, ParseState?][] = [
  ['uint128', '1.00001816E+018', '1000018160000000000'],
  ['uint128', '1,00001816E+018', '1000018160000000000'],
  ['uint128', '0xde0b6b3a7640001', '1000000000000000001'],
  ['uint128', ' 007 ', '7'],
  ['uint128', '21000.0', '21000'],
  ['uint128', '1,234,567', '1234567'],
  ['uint128', '1.234.567,00', '1234567'],
  ['uint128', '1 234 567', '1234567'],
  ['uint128', '21,000', '21000', { decimalMark: '.' }],
  ['uint128', '21,000', '21', { decimalMark: ',' }],
  ['uint128', '="12"', '12'],
  ['uint64', 'NULL', ''],
  ['flag', 'TRUE', '1'],
  ['flag', 'False', '0'],
  ['flag', '0x1', '1'],
  ['seconds', '1488775107123', '1488775107'],
  ['seconds', '0x58bce7c3', '1488775107'],
  ['seconds', '1488775107.5', '1488775107'],
  ['seconds', '2017-03-06T04:38:27Z', '1488775107'],
  ['seconds', '2017-03-06 04:38:27.000 UTC', '1488775107'],
  ['seconds', '2017-03-06T05:38:27+01:00', '1488775107'],
  ['seconds', 'Mar-06-2017 04:38:27 AM +UTC', '1488775107'],
  ['seconds', '06.03.2017 04:38:27', '1488775107'],
  ['seconds', '3/6/2017 4:38:27 PM', '1488818307', { dateOrder: 'mdy' }],
  ['seconds', '6/3/17 12:00 AM', '1488758400', { dateOrder: 'dmy' }],
  ['seconds', '42800.5', '1488801600'],
  ['selectors', "['0xa9059cbb', '0x095ea7b3']", '0xa9059cbb,0x095ea7b3'],
];

t.test('known spellings', (t) => {
  for (const [kind, text, expected, reading] of CASES)
    t.equal(canonical(kind, text, { ...reading }), expected, text);
  t.end();
});

t.test('what is not a value of its kind is left for validation to refuse', (t) => {
  for (const text of ['1.5', '-1', '1e-3', '12abc', '.', '1,23,4', '0x'])
    t.equal(canonical('uint128', text, {}), text);
  for (const text of ['2017-02-30', '2017-03-06 10:61', 'soon'])
    t.equal(canonical('seconds', text, {}), text);
  t.end();
});

t.test('a value with two readings names the convention that settles it', (t) => {
  for (const [kind, text, convention] of [
    ['uint64', '21.000', 'decimalMark'],
    ['seconds', '8/1/2021', 'dateOrder'],
  ] as const) {
    const reading: ParseState = {};
    t.equal(canonical(kind, text, reading), text);
    t.equal(reading.unsettled, convention);
  }
  t.end();
});

t.test('decimal Ether becomes exactly its wei', (t) => {
  const property = fc.property(fc.bigInt(0n, 10n ** 30n), (wei) => {
    const digits = wei.toString().padStart(19, '0');
    return readInteger(`${digits.slice(0, -18)}.${digits.slice(-18)}`, {}, 18) === wei.toString();
  });
  t.doesNotThrow(() => fc.assert(property, { seed: 1 }));
  t.end();
});

t.test('an address takes hex digits and no other character', (t) => {
  const accepted = Array.from({ length: 256 }, (_, code) => String.fromCharCode(code)).filter(
    (character) =>
      definitionOf('contracts').schema.shape.address!.safeParse(`0x${'a'.repeat(39)}${character}`).success ||
      definitionOf('contracts').schema.shape.bytecode!.safeParse(`0xa${character}`).success,
  );
  t.equal(accepted.join(''), '0123456789ABCDEFabcdef');
  t.end();
});
