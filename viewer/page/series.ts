import { isNumberType, type Frame } from './model.js';

export interface Plot {
  labels: string[];
  series: Map<string, (number | null)[]>;
}

const MAX_STEPS = 1500;

function isMonthStart(seconds: number): boolean {
  return new Date(seconds * 1000).toISOString().endsWith('-01T00:00:00.000Z');
}

/** Every step from the first time to the last, so that a time with no rows shows as a gap. */
function timeline(known: number[]): { times: number[]; label: (seconds: number) => string } {
  const [first = 0, last = 0] = [known[0], known.at(-1)];
  const iso = (seconds: number): string => new Date(seconds * 1000).toISOString().replace('T', ' ');
  const times: number[] = [];
  if (known.every(isMonthStart)) {
    for (const at = new Date(first * 1000); at.getTime() <= last * 1000; at.setUTCMonth(at.getUTCMonth() + 1))
      times.push(at.getTime() / 1000);
    return { times, label: (seconds) => iso(seconds).slice(0, 7) };
  }
  const divisor = (a: number, b: number): number => (b === 0 ? a : divisor(b, a % b));
  const step = known.reduce((common, time) => divisor(time - first, common), 0) || 1;
  if ((last - first) / step <= MAX_STEPS) for (let time = first; time <= last; time += step) times.push(time);
  return {
    times: times.length > 0 ? times : known,
    label: (seconds) => (last - first < 86_400 ? iso(seconds).slice(11, 19) : iso(seconds).slice(0, 16)),
  };
}

/** As Grafana does: the first column is the axis, other text names a series, and numbers are its values. */
export function toPlot({ meta, data }: Frame): Plot {
  const keys = [...new Set(data.map(([key]) => String(key)))];
  const axis = meta[0]!.type.includes('Date') ? timeline(keys.map(Number)) : undefined;
  const places = new Map((axis?.times.map(String) ?? keys).map((key, index) => [key, index]));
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
  return { labels: axis?.times.map(axis.label) ?? keys, series: ordered };
}

/** The range of the month, the day or the hour that a bar's label names. A minute gives its hour. */
export function periodOf(label: string): { from: string; to: string } | undefined {
  const [, month, day, hour] = /^(\d{4}-\d\d)(-\d\d)?(?: (\d\d):\d\d)?$/.exec(label) ?? [];
  if (!month) return undefined;
  if (hour) return { from: `${month}${day}T${hour}:00:00Z`, to: `${month}${day}T${hour}:59:59Z` };
  if (day) return { from: month + day, to: month + day };
  const last = new Date(`${month}-01`);
  last.setUTCMonth(last.getUTCMonth() + 1, 0);
  return { from: `${month}-01`, to: last.toISOString().slice(0, 10) };
}
