import { isNumberType } from '../../support/csv.js';
import type { Frame } from './model.js';
import { isoOf, secondsOf, type Range } from './range.js';

export interface Plot {
  labels: string[];
  series: Map<string, (number | null)[]>;
  /** Of each bar, where they are over time. */
  periods?: Range[];
}

const MAX_STEPS = 1500;

/** Every step from the first time to the last, so that a time with no rows shows as a gap. Each is a bar's period. */
function clockSteps(known: number[]): Range[] {
  const [first = 0, last = 0] = [known[0], known.at(-1)];
  const divisor = (a: number, b: number): number => (b === 0 ? a : divisor(b, a % b));
  const step = known.reduce((common, time) => divisor(time - first, common), 0) || 1;
  const count = (last - first) / step + 1;
  const times = count <= MAX_STEPS ? Array.from({ length: count }, (_, at) => first + at * step) : known;
  return times.map((from) => ({ from, to: from + step - 1 }));
}

/** The period of a label such as `2018-03` or `2018-03-06 18:00`. That is an hour, unless another label has minutes. */
function periodsOf(labels: string[]): Range[] | undefined {
  if (!labels.every((label) => /^\d{4}-\d\d/.test(label))) return undefined;
  const areHours = labels.every((label) => label.endsWith(':00'));
  return labels
    .map((label) => (areHours ? label.slice(0, 13) : label))
    .map((text) => ({ from: secondsOf(text, 'from'), to: secondsOf(text, 'to') }));
}

function axisOf(
  keys: string[],
  isDate: boolean,
  isClock: boolean,
): { keys: string[] } & Omit<Plot, 'series'> {
  if (!isClock) {
    const labels = isDate ? keys.map((key) => isoOf(Number(key)).slice(0, 7)) : keys;
    return { keys, labels, periods: periodsOf(labels) };
  }
  const periods = clockSteps(keys.map(Number));
  const length = periods.every(({ from }) => from % 60 === 0) ? 16 : 19;
  const labels = periods.map(({ from }) => isoOf(from).slice(0, length).replace('T', ' '));
  return { keys: periods.map(({ from }) => String(from)), labels, periods };
}

/** As Grafana does: the first column is the axis, other text names a series, and numbers are its values. */
export function toPlot({ meta, data }: Frame, isClock: boolean): Plot {
  const keys = [...new Set(data.map(([key]) => String(key)))];
  const axis = axisOf(keys, meta[0]!.type.includes('Date'), isClock);
  const places = new Map(axis.keys.map((key, index) => [key, index]));
  const series: Plot['series'] = new Map();
  const labelColumn = meta.findIndex(({ type }, index) => index > 0 && !isNumberType(type));
  for (const row of data) {
    meta.forEach(({ name, type }, index) => {
      if (index === 0 || !isNumberType(type) || row[index] === null) return;
      const own = labelColumn < 0 ? name : String(row[labelColumn]);
      if (!series.has(own)) series.set(own, Array<null>(places.size).fill(null));
      series.get(own)![places.get(String(row[0]))!] = Number(row[index]);
    });
  }
  const ordered = labelColumn < 0 ? series : new Map([...series].sort(([a], [b]) => a.localeCompare(b)));
  return { labels: axis.labels, periods: axis.periods, series: ordered };
}
