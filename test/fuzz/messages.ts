// Synthetic messages that are mostly right, with values at and just past each limit, and some damaged bytes.
import { definitionOf, type Dataset } from '#weir/schemas/datasets/index.js';
import type { Envelope } from '#weir/schemas/envelope.js';
import { DIGITS, type Field } from '#weir/schemas/values/fields.js';

type Random = () => number;

/** A quick seeded source of numbers from 0 up to 1. */
export function seededBits(seed: number): Random {
  let state = Math.imul(seed, 0x9e3779b9) | 1;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}

const ODD = [
  '',
  ' ',
  'null',
  '0x',
  '0X1f',
  '007',
  '-1',
  '1.0',
  '1e3',
  '1,000',
  '5 eth',
  '42000',
  'é',
  'a"b',
  'a\nb',
  'True',
];
const ZONES = ['', '', 'Z', ' UTC', '+00:00', '+00', '+01:00', '.123Z', '.5', '.', '+0030'];
const DAMAGE = Buffer.from('",;\t|\r\n \\x0fg9-.:{}[]\0\xff\xc3', 'latin1');

class Writer {
  /** Whether most rows are to be plain, as decode/fast/simd.ts reads them. */
  readonly isPlain: boolean;

  constructor(readonly random: Random) {
    this.isPlain = this.chance(0.25);
  }

  below(limit: number): number {
    return Math.floor(this.random() * limit);
  }

  chance(share: number): boolean {
    return this.random() < share;
  }

  pick<T>(items: ArrayLike<T>): T {
    return items[this.below(items.length)]!;
  }

  text(length: number, alphabet: string): string {
    return Array.from({ length }, () => this.pick(alphabet)).join('');
  }

  hex(bytes: number): string {
    return `0x${this.text(bytes * 2, this.pick(['0123456789abcdef', '0123456789abcdefABCDEF']))}`;
  }

  time(): string {
    if (this.chance(this.isPlain ? 0.98 : 0.5))
      return String(this.chance(0.9) ? 1e9 + this.below(3.05e9) : this.below(10 ** this.below(11)));
    const two = (limit: number): string =>
      String(this.below(limit) + Number(this.chance(0.03))).padStart(2, '0');
    const date = `${1999 + this.below(99)}-${two(13)}-${two(32)}`;
    return `${date}${this.pick('T ')}${two(24)}:${two(60)}:${two(60)}${this.pick(ZONES)}`;
  }

  value({ name, kind, optional }: Field): string {
    if (this.chance(0.01)) return this.pick(ODD);
    if (optional && this.chance(this.isPlain && name === 'token_id' ? 0.9 : 0.2)) return '';
    if (kind === 'address' || kind === 'hash') return this.hex(kind === 'hash' ? 32 : 20);
    if (kind === 'bytes') return this.hex(this.below(this.chance(0.002) ? 20_000 : this.pick([3, 10, 140])));
    if (kind === 'seconds') return this.time();
    if (kind === 'flag' && this.isPlain) return this.pick('01'.repeat(20) + '2/p');
    if (kind === 'flag') return this.pick(['0', '1', 'true', 'false', 'True', 'False']);
    if (kind === 'selectors') return Array.from({ length: this.below(3) }, () => this.hex(4)).join();
    if (kind === 'standard') return this.pick(['erc20', 'erc721', 'erc1155', 'ERC-721', 'erc20', 'bep20']);
    if (kind === 'uint256' && this.chance(0.1)) return String(2n ** 256n - BigInt(this.below(4)));
    if (name === 'trace_type')
      return this.pick(['call', 'call', 'create', 'staticcall', 'selfdestruct', 'block_reward']);
    if (name === 'trace_address') return this.text(this.below(5), '0112,');
    if (name === 'usd') return `${this.below(5000)}${this.pick('..,')}${this.text(this.below(21), '0159')}`;
    if (kind === 'text') return this.text(this.below(9), 'ab é,"');
    const digits = this.chance(0.1) ? DIGITS[kind] + Number(this.chance(0.1)) : 1 + this.below(DIGITS[kind]);
    return this.pick('123456789') + this.text(digits - 1, this.pick(['0123456789', '9', '0']));
  }

  csv(values: string[], delimiter: string, quotes: number): string {
    const needsQuotes = (text: string): boolean => text.includes(delimiter) || /["\n]/.test(text);
    const cell = (text: string): string =>
      needsQuotes(text) || this.chance(quotes) ? `"${text.replaceAll('"', '""')}"` : text;
    return values.map(cell).join(delimiter);
  }

  json(names: string[], values: string[], space: string): string {
    const member = (name: string, text: string): string => {
      if (name === 'nested' && this.chance(0.9))
        return this.pick(['[]', '{"a": [1, "]"]}', '[1.50]', '-2.5', '1e5']);
      if (name.endsWith('sighashes') && this.chance(0.7))
        return JSON.stringify(text.split(',').filter(Boolean));
      if (/^(?:\d+|true|false)$/.test(text) ? this.chance(0.8) : this.chance(0.002)) return text;
      return text === '' && this.chance(0.8) ? 'null' : JSON.stringify(text);
    };
    const members = names.flatMap((name, at) =>
      this.chance(0.003) ? [] : `"${name}":${space}${member(name, values[at]!)}`,
    );
    return `{${members.join(`,${space}`)}}`;
  }
}

export function randomMessage(
  dataset: Dataset,
  random: Random,
): { value: Buffer; envelope: Envelope | undefined } {
  const write = new Writer(random);
  const { fields, noun, time, amounts } = definitionOf(dataset);
  const mostly =
    (usual: string, ...others: string[]) =>
    (): string =>
      write.chance(0.95) ? usual : write.pick([...others, ...ODD]);
  const sources = new Map<string, () => string>();
  for (const field of fields)
    if (write.chance(field.optional ? 0.7 : field.name === time ? 0.85 : 0.99))
      sources.set(field.name, () => write.value(field));
  const extras = {
    type: mostly(noun, 'log', 'block', 'receipt', '2'),
    chain_id: mostly('1', '137'),
    is_error: mostly('0', '1', 'Out of gas'),
    state: mostly('done'),
    occurrence: mostly('2'),
    nested: mostly('x'),
    note: () => write.pick(ODD),
  };
  for (const [name, source] of Object.entries(extras))
    if (write.chance(write.isPlain ? 0.03 : 0.15)) sources.set(name, source);
  const columns = [...sources.keys()];
  for (let swaps = write.below(4); swaps > 0; swaps--)
    columns.push(...columns.splice(write.below(columns.length), 1));

  const [isCsv, delimiter, quotes, space] = [
    write.isPlain || write.chance(0.4),
    write.pick(',,,;\t| '),
    write.isPlain ? 0.002 : write.pick([0, 0, 0.2, 1]),
    write.pick(['', ' ']),
  ];
  const lineEnd = write.pick(['\n', '\n', '\r\n']);
  const lines = Array.from(
    { length: write.chance(0.005) ? 600 : 1 + write.below(write.isPlain ? 40 : 12) },
    () => {
      const values = columns.map((name) => sources.get(name)!());
      if (write.chance(0.02)) return write.pick(['', ' ', columns.join(delimiter)]);
      return isCsv ? write.csv(values, delimiter, quotes) : write.json(columns, values, space);
    },
  );
  const bytes = [...Buffer.from(lines.join(lineEnd) + write.pick([lineEnd, '']))];
  for (let damage = write.pick([0, 0, 1, 3]); damage > 0; damage--) {
    // Mostly where a value starts or ends.
    const near = write.below(bytes.length);
    const at = write.chance(0.6)
      ? bytes.indexOf(write.pick(Buffer.from(`"\n${delimiter}`)), near) + write.below(2)
      : near;
    bytes.splice(Math.max(at, 0), write.below(2), ...(write.chance(0.7) ? [write.pick(DAMAGE)] : []));
  }
  if (write.chance(0.1)) bytes.length -= Math.min(write.below(30), bytes.length);
  // What lies around a message in memory must play no part.
  const around = Buffer.from(write.text(12, write.pick(['0', 'a', '"', ',\n}"1'])));
  const value = Buffer.concat([around, Buffer.from(bytes), around]).subarray(around.length, -around.length);

  const envelope: Envelope = {
    layout: dataset,
    source: 'fuzz',
    line: 1 + write.below(9),
    ...(isCsv ? { format: 'csv', columns, delimiter } : { format: 'json' }),
    ...(write.chance(0.2) && { lines: lines.map((_, index) => 100 + index * 3) }),
    ...(write.chance(0.6) && { repeats: [[write.below(4), 1 + write.below(20)]] }),
    ...(write.chance(0.3) && {
      times: { [write.below(10)]: '1500000000', ...(write.chance(0.7) && { '*': write.time() }) },
    }),
    ...(write.chance(0.1) && amounts && { units: { [amounts[0]!]: 'gwei' } }),
    ...(write.chance(0.1) && { decimalMark: write.pick(['.', ','] as const) }),
    ...(write.chance(0.7) && { chain: '1', constants: [['state', 'done']] }),
  };
  return { value, envelope: isCsv || write.chance(0.6) ? envelope : undefined };
}
