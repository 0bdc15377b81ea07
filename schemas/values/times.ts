import type { ParseState } from './conventions.js';

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const CLOCK =
  /(?:T|,? +)(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*([ap]m)?\s*(?:Z|\+?UTC|GMT)?\s*(?:([+-])(\d\d):?(\d\d)?)?(?: UTC)?$/i;
/** Days from a spreadsheet's day zero, 1899-12-30, to 1970-01-01. */
const SPREADSHEET_EPOCH = 25_569;

function fromNumber(whole: string, fraction: string): string {
  if (whole.length === 5 && Number(whole) >= SPREADSHEET_EPOCH) {
    return String(Math.round((Number(`${whole}.${fraction}`) - SPREADSHEET_EPOCH) * 86_400));
  }
  // Milliseconds, microseconds and nanoseconds are told from seconds by their length.
  return [13, 16, 19].includes(whole.length) ? whole.slice(0, 10) : whole;
}

function readDate(text: string, state: ParseState): [year: number, month: number, day: number] | undefined {
  const parts = text.replace(/^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i, '').split(/[-/., ]+/);
  if (parts.length !== 3 || !parts.every((part) => /^(?:\d{1,4}|[a-z]{3,9})$/i.test(part))) return undefined;
  const numbers = parts.map((part) => Number(part) || MONTHS.indexOf(part.slice(0, 3).toLowerCase()) + 1);
  const [first, second, third] = numbers as [number, number, number];
  if (/^\d{4}$/.test(parts[0]!)) return [first, second, third];

  const year = parts[2]!.length === 2 ? 2000 + third : third;
  const named = parts.findIndex((part) => /^[a-z]/i.test(part));
  let order = named === 0 ? 'mdy' : named === 1 || text.includes('.') ? 'dmy' : state.dateOrder;
  if (first === second) order = 'dmy';
  if (!order) {
    state.unsettled = 'dateOrder';
    return undefined;
  }
  return order === 'mdy' ? [year, first, second] : [year, second, first];
}

/** Unix seconds. A time with no zone is UTC. Text that is no time comes back unchanged. */
export function readTime(text: string, state: ParseState): string {
  const number = /^(\d+)(?:[.,](\d+))?$/.exec(text);
  if (number) return fromNumber(number[1]!, number[2] ?? '0');
  if (text.length > 64) return text;

  // Some locales put a no-break space into their times.
  const spaced = text.replace(/\s/g, ' ');
  const clock = CLOCK.exec(spaced);
  const date = readDate(spaced.slice(0, clock?.index), state);
  if (!date) return text;
  const [, hours = 0, minutes = 0, seconds = 0, half, sign, zoneHours = 0, zoneMinutes = 0] = clock ?? [];
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'pm' ? 12 : 0) : Number(hours);
  const time = new Date(Date.UTC(date[0], date[1] - 1, date[2], hour, Number(minutes), Number(seconds)));
  // Date rolls 31 February over into March, and 10:61 into 11:01.
  const rolled =
    time.getUTCFullYear() !== date[0] ||
    time.getUTCMonth() !== date[1] - 1 ||
    time.getUTCHours() !== hour ||
    time.getUTCMinutes() !== Number(minutes);
  if (rolled) return text;
  const offset = (sign === '-' ? -1 : 1) * (Number(zoneHours) * 3600 + Number(zoneMinutes) * 60);
  return String(time.getTime() / 1000 - offset);
}
