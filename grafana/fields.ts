// How a column is shown, and where a click on it leads, in the terms of Grafana's field options.
import { MappingType, SpecialValueMatch, type ValueMapping } from '@grafana/grafana-foundation-sdk/dashboard';

export interface Display {
  unit: string;
  decimals?: number;
  mappings?: ValueMapping[];
  links?: { title: string; url: string }[];
  'custom.minWidth'?: number;
  'custom.align'?: 'right';
  'custom.wrapText'?: boolean;
}

/** Without these, every null or empty cell would show the text that is meant for a panel with no rows. */
export const BLANKS: ValueMapping[] = [
  { type: MappingType.SpecialValue, options: { match: SpecialValueMatch.Null, result: { text: '–' } } },
  { type: MappingType.SpecialValue, options: { match: SpecialValueMatch.Empty, result: { text: '' } } },
];

/** Digits in groups of three, and then the unit. Grafana's other units would write 6.756K. */
const grouped = (unit: string): string => `currency:financial: ${unit}:suffix`;

/** Keeps an amount from being rounded to nothing. */
function below(least: string, unit = ' ETH'): ValueMapping {
  const options = { from: 1e-80, to: Number(least) / 2, result: { text: `< ${least}${unit}` } };
  return { type: MappingType.RangeToText, options };
}

/** Text that opens a dashboard with the variable set to it. */
function link(dashboard: string, variable: string, minWidth: number): Display {
  const url = `/d/weir-${dashboard}?var-${variable}=\${__value.raw:percentencode}&\${__url_time_range}`;
  return { unit: 'string', links: [{ title: `Open this ${variable}`, url }], 'custom.minWidth': minWidth };
}

export const DISPLAYS = {
  /** Keeps an address from being read as a number. */
  text: { unit: 'string' },
  whole: { unit: 'locale' },
  /** Of a token. `locale` takes the decimals for the most that it may show. */
  amount: { unit: 'locale', decimals: 8, mappings: [below('0.00000001', '')] },
  /** One amount, as text with every digit. */
  exact: { unit: 'string', 'custom.align': 'right', 'custom.minWidth': 220 },
  /** Sentences, which are not cut. */
  prose: { unit: 'string', 'custom.wrapText': true },
  ether: { unit: grouped('ETH'), decimals: 4, mappings: [below('0.0001')] },
  totalEther: { unit: grouped('ETH'), mappings: [below('0.1')] },
  dollars: { unit: grouped('USD'), decimals: 2 },
  gwei: { unit: 'suffix:gwei' },
  gas: { unit: grouped('gas'), decimals: 0 },
  bytes: { unit: 'decbytes' },
  share: { unit: 'percentunit' },
  ratio: { unit: 'suffix:×' },
  seconds: { unit: 's' },
  address: link('address', 'address', 380),
  hash: link('transaction', 'transaction', 580),
  token: link('token', 'token', 380),
  scam: link('scam', 'scam', 260),
  ring: link('wash', 'ring', 150),
} satisfies Record<string, Display>;

export type Shown = keyof typeof DISPLAYS;
