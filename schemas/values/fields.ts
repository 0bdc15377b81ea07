import { z } from 'zod';

// A record holds text in one canonical form, so that no number passes through a float, and '' for a value
// that is absent. Hex digits may be in either case. The digit limits keep a value inside its ClickHouse
// type, which would otherwise wrap in silence.

/** What a field holds, which decides how its other spellings are read and how it is stored. */
export type Kind =
  keyof typeof DIGITS | 'address' | 'hash' | 'bytes' | 'seconds' | 'flag' | 'selectors' | 'standard' | 'text';

export interface Field {
  name: string;
  kind: Kind;
  optional: boolean;
  /** For text that is not free: what it must be. */
  accepts?: { test(text: string): boolean };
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

/** The most that a whole number of each kind may have. */
export const DIGITS = { uint32: 9, uint64: 19, uint128: 38, uint256: 78 };

function wholeNumber(kind: keyof typeof DIGITS): ReturnType<typeof field> {
  const digits = DIGITS[kind];
  return field(
    kind,
    `0|[1-9][0-9]{0,${digits - 1}}`,
    `must be a whole number from 0, of at most ${digits} digits`,
  );
}

export const uint32 = wholeNumber('uint32');
export const uint64 = wholeNumber('uint64');
export const uint128 = wholeNumber('uint128');

const MAX_UINT256 = String(2n ** 256n - 1n);

/** A token's amounts and ids take all 256 bits. Digits of one length compare as text as they do as numbers. */
function evmWord(optional: boolean): z.ZodString {
  const fits = (value: string): boolean =>
    /^(?:0|[1-9][0-9]{0,77})$/.test(value) && (value.length < MAX_UINT256.length || value <= MAX_UINT256);
  return z
    .string()
    .refine(
      (value) => (optional && value === '') || fits(value),
      'must be a whole number from 0, below 2^256',
    )
    .register(traits, { kind: 'uint256', optional });
}

export const uint256 = { required: evmWord(false), optional: evmWord(true) };
export const address = field('address', '0x[0-9a-fA-F]{40}', 'must be 0x and 40 hex digits');
export const hash = field('hash', '0x[0-9a-fA-F]{64}', 'must be 0x and 64 hex digits');
// Five digits are left out: they are a spreadsheet's count of days, which spellings.ts converts.
export const seconds = field(
  'seconds',
  '[1-3][0-9]{9}|0|[1-9](?:[0-9]{0,3}|[0-9]{5,8})',
  'must be a time from 1970 to 2095',
);
export const flag = field('flag', '[01]', 'must be true or false, 1 or 0');
export const selectors = field(
  'selectors',
  '[0-9a-fA-Fx,]+',
  'must be hex selectors with commas between them',
);
export const hashes = field(
  'selectors',
  '0x[0-9a-fA-F]{64}(?:,0x[0-9a-fA-F]{64})*',
  'must be a list of 0x and 64 hex digits',
);
export const STANDARDS = ['erc20', 'erc721', 'erc1155'];
export const standard = field('standard', STANDARDS.join('|'), 'must be erc20, erc721 or erc1155');
export const text = z.string().register(traits, { kind: 'text', optional: false });

/** Text of a fixed form. */
export function word(pattern: string, rule: string): z.ZodString {
  const accepts = new RegExp(`^(?:${pattern})$`);
  return z.string().regex(accepts, rule).register(traits, { kind: 'text', optional: false, accepts });
}

export const bytes = z
  .string()
  .regex(/^(?:0x[0-9a-fA-F]*)?$/, 'must be 0x and hex digits')
  .refine((value) => value.length % 2 === 0, 'must have an even number of hex digits')
  .register(traits, { kind: 'bytes', optional: true });

/** A record of any dataset. */
export type Row = Record<string, string>;

export type Schema = z.ZodObject<Record<string, z.ZodString>>;

export function fieldsOf({ shape }: Schema): Field[] {
  return Object.entries(shape).map(([name, schema]) => ({ name, ...traits.get(schema)! }));
}
