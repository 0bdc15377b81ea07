import { z } from 'zod';
import { UNITS } from './values/amounts.js';

/** They travel in the URL of a query. */
export const FILES_A_RETRACTION = 1000;

const count = z.number().int().nonnegative();

/** Names a file by its path: from 1 to 2^64 - 1, in decimal. */
export const fileIdSchema = z
  .string()
  .refine((text) => /^[1-9]\d{0,19}$/.test(text) && BigInt(text) < 2n ** 64n);

/** Marks a message whose records replace or remove what was produced before. */
const correctionSchema = z
  .object({
    action: z.enum(['replace', 'remove', 'sync']),
    /**
     * When the command began, in Unix microseconds. Copies produced before then no longer count. For `sync` that holds
     * for the same file's, and the others only rank lower.
     */
    supersedes: count,
    /** The first and last block of a removal that names no records. */
    blocks: z.tuple([count.max(2 ** 32 - 1), count.max(2 ** 32 - 1)]).optional(),
    /** The blocks were orphaned by a reorganisation, and not removed by a user. */
    reorg: z.boolean().optional(),
    /** The files of a retraction, which names no records either. */
    files: z.array(fileIdSchema).min(1).max(FILES_A_RETRACTION).optional(),
  })
  .refine(({ action, files }) => !files || action === 'sync')
  .refine(({ action, blocks }) => !blocks || (action === 'remove' && blocks[0] <= blocks[1]));

export type Correction = z.infer<typeof correctionSchema>;

/** How to read the records in one message. It travels as JSON in the message's `weir` header. */
export const envelopeSchema = z.object({
  /** The name of a layout in the definition of the dataset. */
  layout: z.string(),
  /** Delimited rows with no header line, or one JSON object a line. Always UTF-8. */
  format: z.enum(['csv', 'json']),
  /** CSV only: the source's column names, in its order. */
  columns: z.array(z.string()).optional(),
  /** CSV only; a comma when absent. */
  delimiter: z.string().length(1).optional(),
  source: z.string(),
  file: fileIdSchema.optional(),
  /** For the lines that a file has gained: the run that sent its first ones. */
  continues: z.string().optional(),
  /** For scams and labels: a hash of the file's path, size and times, by which a file that is sent again is known. */
  edition: count.max(2 ** 32 - 1).optional(),
  /** Where the message's first line is in the source, from 1. */
  line: z.number().int().nonnegative(),
  /** Each record's line in the source, when counting lines from `line` would not give it. */
  lines: z.array(z.number().int().nonnegative()).optional(),
  /**
   * Present when the transactions have no hashes. Each entry is the index of a record, and how many equal
   * ones came before it in the source; a record with no entry is the first of its kind.
   */
  repeats: z.array(z.tuple([z.number().int(), z.number().int()])).optional(),
  /** In place of `repeats`, should the records be read with a decimal comma. For rows that await that choice. */
  commaRepeats: z.array(z.tuple([z.number().int(), z.number().int()])).optional(),
  /** How to read a date such as 8/1/2021. */
  dateOrder: z.enum(['mdy', 'dmy']).optional(),
  /** How to read a number such as 21,000 or 21.000. */
  decimalMark: z.enum(['.', ',']).optional(),
  /** For a source with no time column: Unix seconds by block number, and under `*` for any other block. */
  times: z.record(z.string(), z.string()).optional(),
  /** For transactions with no block number: their blocks by Unix second. */
  numbers: z.record(z.string(), z.string()).optional(),
  /** In place of that, for --no-block-numbers. */
  unnumbered: z.boolean().optional(),
  /** The producer passed these JSON lines on without a look inside, so a mark of removal in one has taken nothing back. */
  unopened: z.boolean().optional(),
  /** For the rows of flattened ERC-1155 batches: the index of a record, and its place in its batch, where that is not 0. */
  batchIndexes: z.array(z.tuple([count, count.max(999_999_999)])).optional(),
  /** Pairs of a field or a role, and the column that has it. */
  map: z.array(z.tuple([z.string(), z.string()])).optional(),
  /** By field, the unit of amounts that do not state their own. */
  units: z.record(z.string(), z.enum(UNITS)).optional(),
  /** The chain that the source says it is of. */
  chain: z.string().max(40).optional(),
  /** Pairs of a column that is not read, and the value that it must have in every record. */
  constants: z.array(z.tuple([z.string(), z.string()])).optional(),
  correction: correctionSchema.optional(),
});

export type Envelope = z.infer<typeof envelopeSchema>;

/** The envelope of a message made of some of the records of another, given by their index and line. */
export function envelopeOfRecords(envelope: Envelope, records: { index: number; line: number }[]): Envelope {
  const places = new Map(records.map(({ index }, place) => [index, place]));
  const renumbered = (repeats: Envelope['repeats']): Envelope['repeats'] =>
    repeats?.filter(([index]) => places.has(index)).map(([index, before]) => [places.get(index)!, before]);
  const { line } = records[0]!;
  const consecutive = records.every((record, place) => record.line === line + place);
  return {
    ...envelope,
    line,
    lines: consecutive ? undefined : records.map((record) => record.line),
    repeats: renumbered(envelope.repeats),
    commaRepeats: renumbered(envelope.commaRepeats),
    batchIndexes: renumbered(envelope.batchIndexes),
  };
}
