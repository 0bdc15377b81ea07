import type { Value } from './model.js';

const whole = new Intl.NumberFormat('en-US', { maximumFractionDigits: 3 });
const compact = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 4 });
const small = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 3 });

function short(value: number): string {
  if (value !== 0 && (Math.abs(value) < 1e-6 || Math.abs(value) >= 1e15)) return value.toExponential(2);
  return (Math.abs(value) < 1 ? small : compact).format(value);
}

function stepped(value: number, steps: [size: number, name: string][]): string {
  const [size, name] = steps.findLast(([each]) => value >= each) ?? steps[0]!;
  return `${small.format(value / size)} ${name}`;
}

/** A value in one of Grafana's units. */
export function formatValue(value: Value, unit = 'short'): string {
  if (value === null) return '–';
  if (unit === 'string') return String(value);
  const number = Number(value);
  const [kind, suffix] = unit.split(':');
  switch (kind) {
    case 'locale':
      return whole.format(/^\d+$/.test(String(value)) ? BigInt(value) : number);
    case 'count':
      return `${short(number)} ${suffix}`;
    case 'suffix':
      return `${small.format(number)}${suffix}`;
    case 'percentunit':
      return `${small.format(number * 100)}%`;
    case 'rowsps':
      return `${short(number)} rows/s`;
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
      return short(number);
  }
}
