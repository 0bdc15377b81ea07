import { InvalidArgumentError, Option } from 'commander';
import { readTime } from '../schemas/values/times.js';

/** A parser for a whole number, which may be written 10_000, 10,000, 1e6, 250k or 10m. */
export function integer(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const [, digits = 'x', suffix = ''] = /^(-?\d[\d_,]*(?:\.\d+)?(?:e\d+)?)([km]?)$/i.exec(text) ?? [];
    const value = Number(digits.replace(/[_,]/g, '')) * ({ k: 1e3, m: 1e6 }[suffix.toLowerCase()] ?? 1);
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw new InvalidArgumentError(
      `It must be a whole number from ${least}${most < Number.MAX_SAFE_INTEGER ? ` to ${most}` : ''}.`,
    );
  };
}

/** Bytes, from 500MB, 2g or 1.5GiB. */
export function size(text: string): number {
  const [, number = '0', prefix = '', binary] = /^(\d+(?:\.\d+)?) ?(?:([kmgt])(i)?)?b?$/i.exec(text) ?? [];
  const bytes =
    Number(number) * (binary ? 1024 : 1000) ** (prefix ? 'kmgt'.indexOf(prefix.toLowerCase()) + 1 : 0);
  if (bytes >= 1e6) return Math.round(bytes);
  throw new InvalidArgumentError('It must be a size from 1MB, such as 500MB or 2GB.');
}

export function positive(text: string): number {
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('It must be a number above 0.');
}

export function matching(pattern: RegExp, rule: string): (text: string) => string {
  return (text) => {
    if (pattern.test(text)) return text;
    throw new InvalidArgumentError(rule);
  };
}

export const databaseName = matching(
  /^(?!(?:system|information_schema)$)[a-z_]\w{0,99}$/i,
  'It must be letters, digits and _, and not one of ClickHouse’s own databases.',
);

/** Unix seconds. */
export function time(text: string): number {
  const seconds = /^\d{1,8}$/.test(text) && text !== '0' ? '' : readTime(text, {});
  if (/^\d{1,10}$/.test(seconds)) return Number(seconds);
  throw new InvalidArgumentError('It must be Unix seconds, or a time such as 2021-08-01T12:00:00Z.');
}

/** An option, with its parser or its choices. */
export function option(
  flags: string,
  help: string,
  accepts?: ((text: string) => unknown) | readonly string[],
  fallback?: unknown,
): Option {
  const made = new Option(flags, help);
  if (typeof accepts === 'function') made.argParser(accepts);
  else if (accepts) made.choices(accepts);
  return fallback === undefined ? made : made.default(fallback);
}
