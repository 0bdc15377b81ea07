import type { FieldConfig, Value } from './model.js';

const inFormat = (options: Intl.NumberFormatOptions): Intl.NumberFormat =>
  new Intl.NumberFormat('en-US', options);
const whole = inFormat({ maximumFractionDigits: 0 });
const cents = inFormat({ maximumFractionDigits: 2 });
const precise = inFormat({ maximumSignificantDigits: 4 });
const rough = inFormat({ maximumSignificantDigits: 3 });

/** At least four digits that matter. A sum of more digits than a float has is marked as rounded. */
function plain(value: number): string {
  const size = Math.abs(value);
  if (size >= 1e27) return `≈ ${value.toExponential(3).replace('e+', ' × 10^')}`;
  if (size > Number.MAX_SAFE_INTEGER) return `≈ ${precise.format(value)}`;
  return (size < 100 ? precise : size < 1e6 ? cents : whole).format(value);
}

function stepped(value: number, steps: [size: number, name: string][]): string {
  const [size, name] = steps.findLast(([each]) => value >= each) ?? steps[0]!;
  return `${rough.format(value / size)} ${name}`;
}

/** A value in one of Grafana's units. */
export function formatValue(value: Value, { unit = 'locale', decimals }: FieldConfig): string {
  if (value === null) return '–';
  if (unit === 'string') return String(value);
  const number = Number(value);
  const [kind, suffix, currency] = unit.split(':');
  switch (kind) {
    case 'currency':
      return (decimals === 0 ? whole.format(number) : plain(number)) + currency!;
    case 'suffix':
      return `${rough.format(number)} ${suffix}`;
    case 'percentunit':
      return `${rough.format(number * 100)}%`;
    case 'decbytes':
      return stepped(number, [
        [1, 'B'],
        [1e3, 'kB'],
        [1e6, 'MB'],
        [1e9, 'GB'],
        [1e12, 'TB'],
      ]);
    case 's':
      return stepped(number, [
        [1, 's'],
        [60, 'min'],
        [3600, 'h'],
        [86_400, 'days'],
      ]);
    default:
      return typeof value === 'string' && /^\d+$/.test(value) ? whole.format(BigInt(value)) : plain(number);
  }
}
