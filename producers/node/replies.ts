// Only what is needed to put the pieces together. The consumer validates the records themselves.
import { z } from 'zod';
import { WeirError } from '../../support/errors.js';
import type { Rpc } from './rpc.js';

export const blockSchema = z.looseObject({
  number: z.string(),
  hash: z.string(),
  parentHash: z.string(),
  timestamp: z.string(),
  transactions: z.array(z.looseObject({ hash: z.string(), to: z.string().nullish() })),
});

export const receiptSchema = z.object({
  transactionHash: z.string(),
  blockHash: z.string().nullish(),
  status: z.string().nullish(),
  gasUsed: z.string().nullish(),
  cumulativeGasUsed: z.string().nullish(),
  effectiveGasPrice: z.string().nullish(),
  blobGasUsed: z.string().nullish(),
  blobGasPrice: z.string().nullish(),
  contractAddress: z.string().nullish(),
  logs: z.array(z.unknown()).nullish(),
});

const codeSchema = z
  .string()
  .regex(/^0x[0-9a-f]*$/i)
  .nullish();

export type Block = z.infer<typeof blockSchema>;
export type Receipt = z.infer<typeof receiptSchema>;

export function parseReply<T>({ origin }: Rpc, schema: z.ZodType<T>, reply: unknown, what: string): T {
  const { error, data } = schema.safeParse(reply);
  if (!error) return data;
  const [issue] = error.issues;
  throw new WeirError(
    `The node at ${origin} sent ${what} in an unknown form: ${[issue!.path.join('.'), issue!.message].filter(Boolean).join(': ')}.`,
    'Check that it is an Ethereum node.',
  );
}

export function parseCode(rpc: Rpc, reply: unknown, address: string): string | undefined {
  return parseReply(rpc, codeSchema, reply, `the code of ${address}`) ?? undefined;
}
