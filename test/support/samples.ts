// Synthetic records for tests.
import { createHash } from 'node:crypto';
import { SyntheticChain, type Generated } from '#weir/producers/synthetic/chain.js';
import type { ChainOptions } from '#weir/producers/synthetic/plan.js';

const digest = (text: string): string => createHash('sha256').update(text).digest('hex');
export const hashOf = (name: string | number): string => `0x${digest(`hash ${name}`)}`;
export const addressOf = (name: string | number): string => `0x${digest(`address ${name}`).slice(0, 40)}`;

export const ETHER = 10n ** 18n;
/** 2017-03-06T04:38:27Z. */
export const MARCH_2017 = 1_488_775_107;

export type Fields = Record<string, string | number | bigint>;

export function transaction(id: number, changes: Fields = {}): Fields {
  return {
    hash: hashOf(id),
    block_number: 1000 + id,
    from_address: addressOf('sender'),
    to_address: addressOf('recipient'),
    value: ETHER + BigInt(id),
    gas: 21_000,
    gas_price: 20_000_000_001,
    block_timestamp: MARCH_2017 + id,
    ...changes,
  };
}

export function without(row: Fields, ...names: string[]): Fields {
  return Object.fromEntries(Object.entries(row).filter(([name]) => !names.includes(name)));
}

export function csv(rows: Fields[], delimiter = ','): string {
  const columns = [...new Set(rows.flatMap((row) => Object.keys(row)))];
  const cell = (text: string): string =>
    text.includes(delimiter) || /["\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  return [columns, ...rows.map((row) => columns.map((name) => cell(String(row[name] ?? ''))))]
    .map((line) => `${line.join(delimiter)}\n`)
    .join('');
}

/** With bare integers of any size, as ethereum-etl writes them. */
export function json(row: Fields): string {
  const members = Object.entries(row).map(
    ([name, value]) => `"${name}": ${typeof value === 'string' ? JSON.stringify(value) : value}`,
  );
  return `{${members.join(', ')}}`;
}

export interface ChainFiles {
  transactions: string;
  blocks: string;
  contracts: string;
  scams: string;
}

/** The generator's files of these datasets. */
export function generatedDatasets<Name extends Generated>(
  options: ChainOptions,
  ...datasets: Name[]
): Record<Name, string> {
  const chain = new SyntheticChain(options);
  const files = datasets.map((dataset) => [dataset, Buffer.concat([...chain.file(dataset)]).toString()]);
  return Object.fromEntries(files) as Record<Name, string>;
}

export function generated(options: ChainOptions): ChainFiles {
  return generatedDatasets(options, 'transactions', 'blocks', 'contracts', 'scams');
}

/** The generator's files of tokens, for the same options. */
export function generatedTokens(options: ChainOptions): Record<'token_transfers' | 'tokens', string> {
  return generatedDatasets(options, 'token_transfers', 'tokens');
}

/** A seeded source of numbers from 0 up to 1. */
export function seeded(seed: number): () => number {
  let count = 0;
  return () => parseInt(digest(`${seed}/${count++}`).slice(0, 12), 16) / 16 ** 12;
}

export function shuffled<T>(items: readonly T[], random: () => number): T[] {
  return items
    .map((item) => ({ item, key: random() }))
    .sort((a, b) => a.key - b.key)
    .map(({ item }) => item);
}

/** A CSV file with some of its rows, chosen by `pick`. */
export function withRows(file: string, pick: (rows: string[]) => string[]): string {
  const [header, ...rows] = file.trimEnd().split('\n');
  return `${[header, ...pick(rows)].join('\n')}\n`;
}
