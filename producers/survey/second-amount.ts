// An unread column may hold the true amount, where the one that is read is rounded, scaled or a price.
import type { Sample } from '../../decode/layouts/sample.js';
import { quoted } from '../../decode/reference/validate.js';
import { definitionOf } from '../../schemas/datasets/index.js';
import { canonical, readInteger } from '../../schemas/values/spellings.js';
import { flag } from '../../support/shell.js';
import type { ReadContext } from '../chunk.js';
import { doubtAbout, nestedColumns, unreadColumns, type UnreadColumn } from './columns.js';

const AMOUNT = /value|amount|quantity|qty|wei|exact|precise|lossless|raw/;
const OTHER_NUMBER =
  /gas|fee|price|usd|eur|quote|fiat|balance|supply|total|time|block|nonce|index|count$|decimals|id$|hash|address/;
/** A name that claims to be the amount itself. */
const THE_AMOUNT =
  /^(?:raw|exact|true|real|actual|net)?(?:value|amount|quantity|qty)(?:raw|exact|(?:in)?wei)?$/;

/** Room for the decimals of any token, and of a float that was printed in full. */
const SCALE = 60;

/** Whether the survey may need this column's values. cryo has each amount as bytes and as a float too. */
export function mayBeAmount(key: string): boolean {
  return AMOUNT.test(key) && !OTHER_NUMBER.test(key) && !/binary|f64|input|data/.test(key);
}

/** A number that is not 0: 1,500 has the digits `15` and 4 places before its point. */
interface Figure {
  digits: string;
  places: number;
}

function figureOf(text: string): Figure | undefined {
  const scaled = readInteger(text, { decimalMark: '.' }, SCALE);
  return /^[1-9]\d*$/.test(scaled)
    ? { digits: scaled.replace(/0+$/, ''), places: scaled.length - SCALE }
    : undefined;
}

const isWhole = ({ digits, places }: Figure): boolean => digits.length <= places;

function isDouble(figure: Figure): boolean {
  const whole = figure.digits.padEnd(figure.places, '0');
  return isWhole(figure) && whole.length < 300 && BigInt(Number(whole)) === BigInt(whole);
}

/** The power of ten by which `other` is larger, and how far it is from exactly that. Floats suffice: this is no total. */
function compare(own: Figure, other: Figure): { power: number; error: number } {
  const ratio = Number(`0.${other.digits}`) / Number(`0.${own.digits}`);
  const shift = Math.round(Math.log10(ratio));
  return { power: other.places - own.places + shift, error: Math.abs(ratio / 10 ** shift - 1) };
}

interface Pair {
  line: number;
  text: string;
  own?: Figure;
  other?: Figure;
}

/** Whether `own` is `other` with its last digits lost. */
function isRounded(own: Figure, other: Figure): boolean {
  if (own.digits === other.digits) return false;
  const { error } = compare(own, other);
  // 0.30000000000000004 is the float, and not the exact one.
  if (error < 1e-13)
    return (
      other.digits.length <= other.places &&
      !isDouble(other) &&
      (isDouble(own) || own.digits.length < other.digits.length)
    );
  return own.digits.length < other.digits.length && error < 10 ** (1 - own.digits.length);
}

function pairsOf({ rows, mapping }: Sample, { index }: UnreadColumn): Pair[] {
  return rows.flatMap(({ line, values }) => {
    const row = mapping.toRow(values, { decimalMark: '.' });
    const text = values[index]!;
    // An ERC-721 transfer has no amount.
    const isItem = row.token_id && canonical('standard', row.standard ?? '', {}) === 'erc721';
    if (isItem || !row.value || !/^(?:0x[\da-f]{1,64}|[\d.]+(?:e[+-]?\d+)?)$/i.test(text)) return [];
    return { line, text, own: figureOf(row.value), other: figureOf(text) };
  });
}

function checkColumn(sample: Sample, column: UnreadColumn, context: ReadContext): void {
  const { layout, mapping, columns } = sample;
  const { unit, indexes } = mapping.found.get('value')!;
  const isEther = definitionOf(layout.dataset).amounts !== undefined;
  const pairs = pairsOf(sample, column).filter(({ own, other }) => own ?? other);
  const both = pairs.flatMap(({ own, other, ...pair }) =>
    own && other ? { ...pair, own, other, ...compare(own, other) } : [],
  );
  const isAlike = both.every(
    ({ own, other, power }) =>
      (own.digits === other.digits ||
        isRounded(own, other) ||
        isRounded(other, own) ||
        compare(own, other).error < 1e-13) &&
      (!isEther || [0, 9, 18].includes(Math.abs(power))),
  );
  const doubt = ({ line, text }: Pair, subject: string, more = ''): Error =>
    doubtAbout(
      context,
      column,
      subject,
      `line ${line} has ${quoted(text)} there, and ${quoted(sample.rows.find((row) => row.line === line)!.values[indexes[0]!]!)} under ${columns[indexes[0]!]}`,
      `If so, add ${flag('map', `value=${column.name}`)}${more}`,
    );

  // Round numbers can be alike by chance, so a column of another name must be so with three different ones.
  const isEnough = AMOUNT.test(column.key) || new Set(both.map(({ own }) => own.digits)).size >= 3;
  if (isAlike && both.length > 0) {
    const better =
      both.find(({ other, power }) => power > 0 && isWhole(other) && !unit) ??
      both.find(({ own, other, power }) => isRounded(own, other) && (isEther || power >= 0));
    const inUnit = { '-18': 'ether', '-9': 'gwei' }[String(better?.power)] ?? 'wei';
    if (better && isEnough) throw doubt(better, 'the exact amounts', isEther ? ` --unit ${inUnit}` : '');
    if (both.length === pairs.length) return;
  }
  const differing = pairs.find(({ own, other }) => other && own?.digits !== other.digits);
  if (!differing || !THE_AMOUNT.test(column.key)) return;
  // In a table of NFTs, `value` is often the price.
  if (mapping.found.has('token_id')) throw doubt(differing, 'how many were moved');
  context.warn(doubt(differing, 'the true amounts').message.replace('\n', ' '));
}

export function checkSecondAmount(sample: Sample, context: ReadContext): void {
  const { layout, mapping, keys } = sample;
  if (!mapping.found.has('value') || keys.includes('=value') || layout.name === 'erc721-transfers') return;
  for (const column of [...unreadColumns(sample), ...nestedColumns(sample)])
    if (!OTHER_NUMBER.test(column.key)) checkColumn(sample, column, context);
}
