import { z } from 'zod';

export const DATASETS = ['transactions', 'blocks', 'contracts', 'scams'] as const;
export type Dataset = (typeof DATASETS)[number];

// A record holds text in one canonical form, so that no number passes through a float, and '' for a value
// that is absent. Hex digits may be in either case. The digit limits keep a value inside its ClickHouse
// type, which would otherwise wrap in silence.

function matching(pattern: string, rule: string): z.ZodString {
  return z.string().regex(new RegExp(`^(?:${pattern})$`), rule);
}

function field(pattern: string, rule: string): { required: z.ZodString; optional: z.ZodString } {
  return { required: matching(pattern, rule), optional: matching(`${pattern}|`, rule) };
}

function wholeNumber(digits: number): ReturnType<typeof field> {
  return field(`0|[1-9][0-9]{0,${digits - 1}}`, `must be a whole number from 0, of at most ${digits} digits`);
}

const uint32 = wholeNumber(9);
const uint64 = wholeNumber(19);
const uint128 = wholeNumber(38);
const address = field('0x[0-9a-fA-F]{40}', 'must be 0x and 40 hex digits');
const hash = field('0x[0-9a-fA-F]{64}', 'must be 0x and 64 hex digits');
const seconds = field('0|[1-9][0-9]{0,8}|[1-3][0-9]{9}', 'must be a time from 1970 to 2095');
const flag = field('[01]', 'must be true or false, 1 or 0');
const bytes = matching('0x[0-9a-fA-F]*|', 'must be 0x and hex digits').refine(
  (text) => text.length % 2 === 0,
  'must have an even number of hex digits',
);

export const transactionSchema = z.object({
  hash: hash.optional,
  nonce: uint64.optional,
  block_hash: hash.optional,
  block_number: uint32.required,
  transaction_index: uint32.optional,
  from_address: address.required,
  /** Absent for a contract creation. */
  to_address: address.optional,
  /** Wei. */
  value: uint128.required,
  gas: uint64.optional,
  gas_price: uint64.optional,
  input: bytes,
  block_timestamp: seconds.required,
  max_fee_per_gas: uint128.optional,
  max_priority_fee_per_gas: uint128.optional,
  transaction_type: uint32.optional,
  receipt_cumulative_gas_used: uint64.optional,
  receipt_gas_used: uint64.optional,
  receipt_contract_address: address.optional,
  receipt_status: flag.optional,
  receipt_effective_gas_price: uint64.optional,
});

export const blockSchema = z.object({
  number: uint32.required,
  hash: hash.optional,
  parent_hash: hash.optional,
  nonce: bytes,
  sha3_uncles: bytes,
  logs_bloom: bytes,
  transactions_root: bytes,
  state_root: bytes,
  receipts_root: bytes,
  miner: address.required,
  difficulty: uint128.optional,
  total_difficulty: uint128.optional,
  size: uint32.optional,
  extra_data: bytes,
  gas_limit: uint64.optional,
  gas_used: uint64.optional,
  timestamp: seconds.required,
  transaction_count: uint32.optional,
  base_fee_per_gas: uint64.optional,
  withdrawals_root: hash.optional,
});

export const contractSchema = z.object({
  address: address.required,
  bytecode: bytes,
  function_sighashes: matching('[0-9a-fA-Fx,]*', 'must be hex selectors with commas between them'),
  is_erc20: flag.optional,
  is_erc721: flag.optional,
  block_number: uint32.optional,
  block_timestamp: seconds.optional,
});

/** One listing: a scam with several addresses is several records. */
export const scamSchema = z.object({
  id: uint64.required,
  name: z.string(),
  url: z.string(),
  coin: z.string(),
  category: z.string(),
  subcategory: z.string(),
  address: address.required,
  status: z.string(),
});

export type Transaction = z.infer<typeof transactionSchema>;
export type Block = z.infer<typeof blockSchema>;
export type Contract = z.infer<typeof contractSchema>;
export type Scam = z.infer<typeof scamSchema>;

export interface Records {
  transactions: Transaction;
  blocks: Block;
  contracts: Contract;
  scams: Scam;
}

/** What tells transactions apart when they have no hash. Stored identities derive from it: never change it. */
export function contentKey(row: Transaction): string {
  const { block_number, from_address, to_address, value, gas, gas_price } = row;
  return `${block_number},${from_address},${to_address},${value},${gas},${gas_price}`.toLowerCase();
}
