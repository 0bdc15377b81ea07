import type { Message } from '../../kafka/message.js';
import { definitionOf } from '../../schemas/datasets/index.js';
import { ReferenceDecoder, type Place } from '../../decode/reference/decoder.js';
import { envelopeOfRecords, type Envelope } from '../../schemas/envelope.js';
import type { Field, Row } from '../../schemas/values/fields.js';
import type { Chunk, ReadContext } from '../chunk.js';

function member({ name, kind }: Field, value: string): string {
  if (kind === 'selectors') return JSON.stringify(value.split(',').filter(Boolean));
  if (kind === 'text') return JSON.stringify(value);
  if (value === '') return 'null';
  if (kind === 'standard') return `"${value}"`;
  if (name.startsWith('is_')) return String(value === '1');
  return value.startsWith('0x') ? `"${value.toLowerCase()}"` : value;
}

/**
 * One message a record, as `ethereumetl stream` writes them, for readers other than weir. A record that is
 * not valid has no such form, so it keeps its envelope and still reaches `rejects`.
 */
export function toStreamFormat(chunk: Chunk, report: Pick<ReadContext, 'skip' | 'warn'>): Message[] {
  const { dataset, envelope } = chunk;
  const { fields, noun, surrogateKey, identity } = definitionOf(dataset);
  const messages: Message[] = [];
  const toJson = (row: Row, { occurrence }: Place): string => {
    const members = fields.map((field) => `"${field.name}":${member(field, row[field.name]!)}`);
    if (occurrence > 0) members.push(`"occurrence":${occurrence}`);
    return `{"type":"${noun}",${members.join(',')}}`;
  };
  const toMessage = (row: Row, place: Place): Message => {
    const { source, file, correction } = envelope;
    const value = Buffer.from(toJson(row, place));
    const hashless = surrogateKey && row[identity[0]!] === '';
    if (!correction) return { dataset, value, file, source: hashless ? source : undefined };
    // Without its envelope, a correction would be taken for a plain copy.
    const own: Envelope = { layout: '', format: 'json', source, file, line: place.line, correction };
    return { dataset, value, envelope: hashless ? { ...own, repeats: [[0, place.occurrence]] } : own };
  };
  new ReferenceDecoder(dataset).decode(chunk.value.toString(), envelope, {
    row: (row, place) => messages.push(toMessage(row, place)),
    reject: (_why, place) =>
      messages.push({
        dataset,
        envelope: envelopeOfRecords(envelope, [place]),
        value: Buffer.from(place.raw),
      }),
    skip: (kind) => report.skip(kind, 1),
    warn: (warning) => report.warn(`${envelope.source}: ${warning}.`),
  });
  return messages;
}
