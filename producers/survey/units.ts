// Whether a source's amounts can be in the unit that they would be read in.
import { readAmount, splitAmount } from '../../schemas/values/amounts.js';
import { columnKey } from '../../decode/layouts/columns.js';
import { definitionOf } from '../../schemas/datasets/index.js';
import type { Conventions } from '../../schemas/values/conventions.js';
import type { Sample } from '../../decode/layouts/sample.js';
import { readInteger } from '../../schemas/values/spellings.js';
import { LOOSE_AMOUNT, TOO_MUCH_DIGITS, ZERO_FRACTION } from '../../decode/layouts/weighty-columns.js';
import { quoted } from '../../decode/reference/validate.js';
import { WeirError } from '../../support/errors.js';
import type { ReadContext } from '../chunk.js';

/** A whole number of this many digits is no amount in gwei or Ether, and no price in gwei. */
const WEI_DIGITS = { value: 16, price: 8 };

interface Cell {
  line: number;
  text: string;
}

/** The numbers in a column that are not 0 and name no unit. */
function bareNumbers({ rows }: Sample, index: number): Cell[] {
  return rows.flatMap(({ line, values }) => {
    const [text, unit] = splitAmount(values[index]!);
    return !unit && /^(?:0x0*[1-9a-f][0-9a-f]*|[0.,'\s]*[1-9][\d.,'\s]*(?:e[+-]?\d+)?)$/i.test(text)
      ? { line, text }
      : [];
  });
}

/** A number that shows that its column is not in wei. One among many that surely are is only a bad row. */
function notWei(cells: Cell[], isPrice: boolean, decimalMark: Conventions['decimalMark']): Cell | undefined {
  const wholes = cells.map(({ text }) => readInteger(text, { decimalMark }));
  const digits = wholes.reduce((most, text) => Math.max(most, /^\d+$/.test(text) ? text.length : 0), 0);
  // With no mark known, 1,234 is left for --decimal-mark to settle.
  const fractions = cells.filter(
    ({ text }, at) =>
      !/^\d+$/.test(wholes[at]!) &&
      /^\d+$/.test(readInteger(text, { decimalMark: decimalMark ?? '.' }, 60)) &&
      !(/^[1-9]\d{0,2},\d{3}$/.test(text) && !decimalMark),
  );
  if (digits >= WEI_DIGITS[isPrice ? 'price' : 'value'] && fractions.length * 2 < cells.length)
    return undefined;
  const isSmall = !isPrice && digits < TOO_MUCH_DIGITS.ether;
  return fractions[0] ?? (isSmall ? cells.find(({ text }) => ZERO_FRACTION.test(text)) : undefined);
}

/** The decimal mark that a column of fractions shows: 0.25 has one reading, and settles that of 1.234. */
function markOf(cells: Cell[]): Conventions['decimalMark'] {
  const marks = new Set(
    cells.flatMap(
      ({ text }) => /^(?:0([.,])\d+|\d+([.,])(?:\d{1,2}|\d{4,}))$/.exec(text)?.slice(1).join('') ?? [],
    ),
  );
  return marks.size === 1 ? ([...marks][0] as Conventions['decimalMark']) : undefined;
}

/** Refuses amounts whose unit is in doubt. Returns the decimal mark, if amounts with a unit show it. */
export function checkUnits(
  sample: Sample,
  decimalMark: Conventions['decimalMark'],
  context: ReadContext,
): Conventions['decimalMark'] {
  const { columns, keys, mapping, layout } = sample;
  const { amounts = [] } = definitionOf(layout.dataset);
  let shown: Conventions['decimalMark'];
  for (const field of amounts) {
    const binding = mapping.found.get(field);
    if (!binding || binding.indexes.some((index) => keys[index] === '=unit')) continue;
    const column = columns[binding.indexes[0]!]!;
    const cells = bareNumbers(sample, binding.indexes[0]!);
    const isPrice = field !== amounts[0];
    const flag = isPrice ? `--unit ${field}=` : '--unit ';
    const refuse = ({ line, text }: Cell, problem: string, nextStep: string): never => {
      throw new WeirError(
        `${context.source}, line ${line}: ${column} is ${quoted(text)}, ${problem}.`,
        nextStep,
      );
    };

    if (binding.unit && binding.unit !== 'wei') {
      shown ??= markOf(cells);
      const wei = ({ text }: Cell): string => readAmount(text, { decimalMark }, binding.unit);
      const huge = cells.find((cell) => /^\d+$/.test(wei(cell)) && wei(cell).length >= TOO_MUCH_DIGITS.wei);
      if (huge)
        refuse(
          huge,
          `which in ${binding.unit} is more Ether than there is`,
          `If it is wei, load it with --map ${field}=COLUMN ${flag}wei.`,
        );
    } else if (!binding.unit) {
      const units = `Add ${flag}ether, ${flag}gwei or ${flag}wei.`;
      if (cells[0] && LOOSE_AMOUNT.test(columnKey(column)))
        refuse(cells[0], 'and nothing gives its unit', units);
      const fraction = notWei(cells, isPrice, decimalMark);
      if (fraction) {
        const grouping = /^[1-9]\d{0,2}\.\d{3}$/.test(fraction.text) && !decimalMark;
        refuse(
          fraction,
          'so the column does not look like wei',
          `${units}${grouping ? ' If that point groups thousands, add --decimal-mark , instead.' : ''}`,
        );
      }
      const isScaled = /gwei|ether/.test(mapping.found.get(amounts[0]!)?.unit ?? '');
      if (isScaled && cells.length > 0 && cells.every(({ text }) => /^\d{1,4}(?:\.0+)?$/.test(text)))
        context.warn(
          `${context.source} has ${column} read as wei, though it is small enough for gwei. If it is, add ${flag}gwei.`,
        );
    }
  }
  return shown;
}
