// Random messages, and whether the fast decoder and zod make anything different of them.
import { deepStrictEqual } from 'node:assert';
import type { Column } from '#weir/decode/fast/column.js';
import { FastDecoder } from '#weir/decode/fast/decoder.js';
import { DATASETS, definitionOf, type Dataset } from '#weir/schemas/datasets/index.js';
import { ReferenceDecoder, type Place, type Visitor } from '#weir/decode/reference/decoder.js';
import type { Envelope } from '#weir/schemas/envelope.js';
import { writeSurrogateKey } from '#weir/decode/identity.js';
import { hash } from 'node:crypto';
import { randomMessage, seededBits } from './messages.js';

/** A stored value as canonical text, by other means than weir's own. */
function textOf(column: Column, row: number): string {
  const { kind } = column.field;
  let bytes = Buffer.from(column.slice(row, row + 1));
  if (column.absent[row] === 1) return bytes.some(Boolean) ? 'absent, but not zeros' : '';
  if (column.width === 0) {
    const prefix = bytes.findIndex((byte) => byte < 128) + 1;
    const length = bytes.subarray(0, prefix).reduceRight((sum, byte) => sum * 128 + (byte & 127), 0);
    bytes = bytes.subarray(prefix);
    if (length !== bytes.length) return 'of another length than it says';
  }
  if (column.isText || kind === 'standard') return bytes.toString();
  if (/address|hash|bytes/.test(kind)) return `0x${bytes.toString('hex')}`;
  return BigInt(`0x${bytes.reverse().toString('hex')}`).toString();
}

function recorder(events: unknown[]): Omit<Visitor, 'row'> {
  return {
    reject: (why, place, unsettled) => events.push({ ...why, ...place, unsettled }),
    skip: (kind) => events.push(kind),
    warn: (warning) => events.push(warning),
  };
}

const whereOf = ({ index, line, occurrence }: Place): number[] => [index, line, occurrence];

function byZod(dataset: Dataset, value: Buffer, envelope: Envelope | undefined): unknown[] {
  const { fields, surrogateKey, identity } = definitionOf(dataset);
  const events: unknown[] = [];
  new ReferenceDecoder(dataset).decode(value.toString(), envelope, {
    ...recorder(events),
    row(row, place) {
      if (surrogateKey && row[identity[0]!] === '') {
        const key = [...surrogateKey.of.map((name) => row[name]), place.occurrence].join().toLowerCase();
        row[identity[0]!] = `0x${hash('sha256', key)}`;
      }
      const values = fields.map(({ name, kind }) =>
        kind === 'text' ? row[name]!.toWellFormed() : row[name]!.toLowerCase(),
      );
      events.push([...whereOf(place), ...values]);
    },
  });
  return events;
}

function byBytes(pass: FastDecoder, value: Buffer, envelope: Envelope | undefined): unknown[] {
  const { surrogateKey, identity } = definitionOf(pass.dataset);
  const { rows } = pass;
  const [events, accepted]: [unknown[], unknown[][]] = [[], []];
  rows.clear();
  pass.decode(value, envelope, {
    ...recorder(events),
    row(place) {
      const own = rows.column(identity[0]!);
      if (surrogateKey && own.absent[rows.count] === 1)
        writeSurrogateKey(
          own,
          surrogateKey.of.map((name) => rows.column(name)),
          rows.count,
          place.occurrence,
        );
      events.push((accepted[rows.count] = whereOf(place)));
    },
  });
  // Only now, so that a row which a later one has damaged shows.
  accepted.forEach((event, row) => event.push(...rows.columns.map((column) => textOf(column, row))));
  return events;
}

/** Throws if they differ on this message. Returns what both made of it. */
export function compareOn(pass: FastDecoder, value: Buffer, envelope: Envelope | undefined): unknown[] {
  const expected = byZod(pass.dataset, value, envelope);
  deepStrictEqual(byBytes(pass, value, envelope), expected);
  return expected;
}

export interface Tried {
  rows: number;
  /** Rejects, skips and warnings. */
  others: number;
  /** Records that the fast decoder left to zod. */
  fallbacks: number;
  /** Those that its SIMD scanner read. */
  plain: number;
}

/** Throws at the first difference. Returns what was tried, by dataset and format. */
export function compareDecoders(seed: number, messages: number): Record<string, Tried> {
  const random = seededBits(seed);
  const passes = DATASETS.map((dataset) => new FastDecoder(dataset));
  const tried: Record<string, Tried> = {};
  for (let count = 0; count < messages; count++) {
    const pass = passes[count % 2 ? 0 : Math.floor(random() * passes.length)]!;
    const { value, envelope } = randomMessage(pass.dataset, random);
    let expected: unknown[];
    pass.fallbacks = pass.plain = 0;
    try {
      expected = compareOn(pass, value, envelope);
    } catch (cause) {
      const message = JSON.stringify({ envelope, value: value.toString('latin1') });
      throw new Error(`Seed ${seed}, message ${count}: ${message}`, { cause });
    }
    const own = (tried[`${pass.dataset} as ${envelope?.format ?? 'json'}`] ??= {
      rows: 0,
      others: 0,
      fallbacks: 0,
      plain: 0,
    });
    for (const event of expected) own[Array.isArray(event) ? 'rows' : 'others']++;
    own.fallbacks += pass.fallbacks;
    own.plain += pass.plain;
  }
  return tried;
}
