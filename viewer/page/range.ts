// The time range, between its text in the URL and Unix seconds. All times are UTC, and both ends are included.
import type { Dashboard } from './model.js';
import { setting } from './url.js';

export type Edge = 'from' | 'to';
export type Range = Record<Edge, number>;

const UNIT_SECONDS: Record<string, number> = {
  s: 1,
  m: 60,
  h: 3600,
  d: 86_400,
  w: 7 * 86_400,
  y: 365 * 86_400,
};
const PERIOD =
  /^(\d{4})(?:-(\d\d)(?:-(\d\d)(?:[T ](\d\d)(?::(\d\d)(?::(\d\d)(?:\.\d+)?)?)?)?)?)?(Z|[+-]\d\d:\d\d)?$/;

/** `2018-03-06T18:00:00`. */
export const isoOf = (seconds: number): string => new Date(seconds * 1000).toISOString().slice(0, 19);

/**
 * `now`, `now-15m`, Grafana's Unix milliseconds, or an ISO year, month, day, hour, minute or second. A range starts with the
 * first second of such a period, and ends with its last. NaN for anything else, such as 31 February.
 */
export function secondsOf(text: string, edge: Edge): number {
  const [relative, amount = 0, unit = 's'] = /^now(?:-(\d+)([smhdwy]))?$/.exec(text) ?? [];
  if (relative) return Math.max(Math.ceil(Date.now() / 1000) - Number(amount) * UNIT_SECONDS[unit]!, 0);
  if (/^\d{12,13}$/.test(text)) return Math.floor(Number(text) / 1000);
  const match = PERIOD.exec(text);
  if (!match) return NaN;
  const parts = match.slice(1, 7).filter(Boolean).map(Number);
  const startOf = ([year, month = 1, day = 1, hour = 0, minute = 0, second = 0]: number[]): number =>
    Date.UTC(year!, month - 1, day, hour, minute, second) / 1000;
  // Date rolls 31 February over into March.
  if (
    isoOf(startOf(parts))
      .split(/\D/)
      .some((part, at) => at < parts.length && Number(part) !== parts[at])
  )
    return NaN;
  const shift = match[7] ? Date.parse(`1970-01-01T00:00${match[7]}`) / 1000 : 0;
  const seconds = edge === 'from' ? startOf(parts) : startOf([...parts.slice(0, -1), parts.at(-1)! + 1]) - 1;
  return Math.max(seconds + shift, 0);
}

/** The shortest text that gives these seconds at this end. */
export function textOf(seconds: number, edge: Edge): string {
  const iso = isoOf(seconds);
  return (
    [iso.slice(0, 10), `${iso.slice(0, 16)}Z`].find((text) => secondsOf(text, edge) === seconds) ?? `${iso}Z`
  );
}

/** The range in force. An end that cannot be read is NaN. */
export function rangeOf({ time }: Dashboard): Range {
  return {
    from: secondsOf(setting('from') || time.from, 'from'),
    to: secondsOf(setting('to') || time.to, 'to'),
  };
}

/** Why nothing can be shown for the range in force, or ''. */
export function rangeFault(dashboard: Dashboard): string {
  const range = rangeOf(dashboard);
  const unread = (['from', 'to'] as const).find((edge) => Number.isNaN(range[edge]));
  if (unread)
    return `“${setting(unread)}” is no date. Choose another for ${unread === 'from' ? 'From' : 'To'}.`;
  return range.from > range.to ? 'From is later than To. Choose an earlier From, or a later To.' : '';
}
