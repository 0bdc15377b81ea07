import { z } from 'zod';

/** How to read the records in one message. It travels as JSON in the message's `weir` header. */
export const envelopeSchema = z.object({
  /** The name of a layout in layouts.ts. */
  layout: z.string(),
  /** Delimited rows with no header line, or one JSON object a line. Always UTF-8. */
  format: z.enum(['csv', 'json']),
  /** CSV only: the source's column names, in its order. */
  columns: z.array(z.string()).optional(),
  /** CSV only; a comma when absent. */
  delimiter: z.string().length(1).optional(),
  source: z.string(),
  /** Where the message's first line is in the source, from 1. */
  line: z.number().int().nonnegative(),
  /** Each record's line in the source, when counting lines from `line` would not give it. */
  lines: z.array(z.number().int().nonnegative()).optional(),
  /**
   * Present when the transactions have no hashes. Each entry is the index of a record, and how many equal
   * ones came before it in the source; a record with no entry is the first of its kind.
   */
  repeats: z.array(z.tuple([z.number().int(), z.number().int()])).optional(),
  /** How to read a date such as 8/1/2021. */
  dateOrder: z.enum(['mdy', 'dmy']).optional(),
  /** How to read a number such as 21,000 or 21.000. */
  decimalMark: z.enum(['.', ',']).optional(),
  /** For a source with no time column: Unix seconds by block number, and under `*` for any other block. */
  times: z.record(z.string(), z.string()).optional(),
});

export type Envelope = z.infer<typeof envelopeSchema>;

/** The envelope with which one record of a message can be read alone. */
export function envelopeOfRecord(
  envelope: Envelope,
  { line, occurrence }: { line: number; occurrence: number },
): Envelope {
  return { ...envelope, line, lines: undefined, repeats: envelope.repeats && [[0, occurrence]] };
}
