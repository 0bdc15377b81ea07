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
  lines: z.array(z.number().int()).optional(),
  /** Transactions with no hash: [index of a record, how many equal ones came before it in the source]. */
  repeats: z.array(z.tuple([z.number().int(), z.number().int()])).optional(),
  /** How to read a date such as 8/1/2021. */
  dateOrder: z.enum(['mdy', 'dmy']).optional(),
});

export type Envelope = z.infer<typeof envelopeSchema>;
