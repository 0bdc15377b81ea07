import { UsageError } from '../support/errors.js';

/** UTC days as YYYY-MM-DD, both included. */
export interface Period {
  from: string;
  to: string;
}

// The range of ClickHouse's DateTime, less a month at its end for rounding.
const ALL_TIME: Period = { from: '1970-01-01', to: '2105-12-31' };

function day(flag: string, text: string, edge: 'from' | 'to'): string {
  const [, year, month, date] = /^(\d{4})(?:-(\d\d)(?:-(\d\d))?)?$/.exec(text) ?? [];
  const first = new Date(`${year}-${month ?? '01'}-${date ?? '01'}`);
  if (Number.isNaN(first.getTime()) || !first.toISOString().startsWith(text)) {
    throw new UsageError(
      `${flag} is ${JSON.stringify(text)}, which is not a date.`,
      'Write 2017, 2017-03 or 2017-03-06.',
    );
  }
  const last = date ? first : new Date(Date.UTC(Number(year), month ? Number(month) : 12, 0));
  const iso = (edge === 'from' ? first : last).toISOString().slice(0, 10);
  return iso < ALL_TIME.from ? ALL_TIME.from : iso > ALL_TIME.to ? ALL_TIME.to : iso;
}

/** Reads --from and --to. A year or a month stands for all of it. */
export function parsePeriod(from: string | undefined, to: string | undefined): Period {
  const period = {
    from: from ? day('--from', from, 'from') : ALL_TIME.from,
    to: to ? day('--to', to, 'to') : ALL_TIME.to,
  };
  if (period.from > period.to) throw new UsageError(`--from ${from} is after --to ${to}.`);
  return period;
}
