import { z } from 'zod';

export const DATASETS = ['transactions', 'blocks', 'contracts', 'scams'] as const;
export type Dataset = (typeof DATASETS)[number];

// A record holds text in one canonical form, so that no number passes through a float, and '' for a value
// that is absent. Hex digits may be in either case. The digit limits keep a value inside its ClickHouse
// type, which would otherwise wrap in silence.

/** What a field holds, which decides how its other spellings are read and how it is stored. */
export type Kind =
  'uint32' | 'uint64' | 'uint128' | 'address' | 'hash' | 'bytes' | 'seconds' | 'flag' | 'selectors' | 'text';

export interface Field {
  name: string;
  kind: Kind;
  optional: boolean;
}

const traits = z.registry<Omit<Field, 'name'>>();

function field(kind: Kind, pattern: string, rule: string): { required: z.ZodString; optional: z.ZodString } {
  const present = new RegExp(`^(?:${pattern})$`);
  const required = z.string().regex(present, rule);
  // Many optional values are absent, and this spares them the pattern.
  const optional = z.string().refine((value) => value === '' || present.test(value), rule);
  return {
    required: required.register(traits, { kind, optional: false }),
    optional: optional.register(traits, { kind, optional: true }),
  };
}

function wholeNumber(kind: Kind, digits: number): ReturnType<typeof field> {
  return field(
    kind,
    `0|[1-9][0-9]{0,${digits - 1}}`,
    `must be a whole number from 0, of at most ${digits} digits`,
  );
}

// V8 tests [0-9a-fA-F] with branches, which random digits defeat. A class with more ranges gets a lookup
// table instead, four times as quick here. The lookahead rules out the two characters that are added.
const HEX_OR_PADDING = '[0-9a-fA-F "]';
const hexDigits = (count: number): string => `0x(?=${'[0-f]'.repeat(count)})${HEX_OR_PADDING.repeat(count)}`;

const uint32 = wholeNumber('uint32', 9);
const uint64 = wholeNumber('uint64', 19);
const uint128 = wholeNumber('uint128', 38);
const address = field('address', hexDigits(40), 'must be 0x and 40 hex digits');
const hash = field('hash', hexDigits(64), 'must be 0x and 64 hex digits');
// Five digits are left out: they are a spreadsheet's count of days, which spellings.ts converts.
const seconds = field(
  'seconds',
  '[1-3][0-9]{9}|0|[1-9](?:[0-9]{0,3}|[0-9]{5,8})',
  'must be a time from 1970 to 2095',
);
const flag = field('flag', '[01]', 'must be true or false, 1 or 0');
const selectors = field('selectors', '[0-9a-fA-Fx,]+', 'must be hex selectors with commas between them');
const text = z.string().register(traits, { kind: 'text', optional: false });
const bytes = z
  .string()
  .regex(new RegExp(`^(?:0x(?=[0-f]*$)${HEX_OR_PADDING}*)?$`), 'must be 0x and hex digits')
  .refine((value) => value.length % 2 === 0, 'must have an even number of hex digits')
  .register(traits, { kind: 'bytes', optional: true });

const transactionSchema = z.object({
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

const blockSchema = z.object({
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

const contractSchema = z.object({
  address: address.required,
  bytecode: bytes,
  function_sighashes: selectors.optional,
  is_erc20: flag.optional,
  is_erc721: flag.optional,
  block_number: uint32.optional,
  block_timestamp: seconds.optional,
});

/** One listing: a scam with several addresses is several records. */
const scamSchema = z.object({
  id: uint64.required,
  name: text,
  url: text,
  coin: text,
  category: text,
  subcategory: text,
  address: address.required,
  status: text,
});

export const SCHEMAS = {
  transactions: transactionSchema,
  blocks: blockSchema,
  contracts: contractSchema,
  scams: scamSchema,
};

/** A record of any dataset. */
export type Row = Record<string, string>;

export function fieldsOf(dataset: Dataset): Field[] {
  const shape: Record<string, z.ZodString> = SCHEMAS[dataset].shape;
  return Object.entries(shape).map(([name, schema]) => ({ name, ...traits.get(schema)! }));
}

/** What tells transactions apart when they have no hash. Stored identities derive from it: never change it. */
export function contentKey(row: Row): string {
  const { block_number, from_address, to_address, value, gas, gas_price } = row;
  return `${block_number},${from_address},${to_address},${value},${gas},${gas_price}`.toLowerCase();
}
