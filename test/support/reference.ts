// What the views must hold, worked out from the files with BigInt and maps. It shares no code with weir.

export type Text = Record<string, string>;
type Expected = Record<string, string | number | bigint | boolean | null>;
export type Views = Record<string, Expected[]>;

interface Scam {
  id: number;
  name: string;
  category: string;
  status: string;
  addresses: string[];
}

/** For the generator's files, in which only a list of selectors is ever quoted. */
export function parseCsv(file: string): Text[] {
  const [header, ...lines] = file
    .trim()
    .split(/\r?\n/)
    .map((line) => line.replace(/"[^"]*"/g, '').split(','));
  return lines.map((values) => Object.fromEntries(header!.map((name, index) => [name, values[index]!])));
}

export function groups<T>(items: T[], keyOf: (item: T) => string): [string, T[]][] {
  const map = new Map<string, T[]>();
  for (const item of items) if (!map.get(keyOf(item))?.push(item)) map.set(keyOf(item), [item]);
  return [...map];
}

export const monthOf = (row: Text): string =>
  `${new Date(Number(row.block_timestamp) * 1000).toISOString().slice(0, 7)}-01`;
const sum = (rows: Text[], field: string): bigint =>
  rows.reduce((total, row) => total + BigInt(row[field] || 0), 0n);
export const moved = (rows: Text[]): bigint =>
  sum(
    rows.filter((row) => row.receipt_status !== '0'),
    'value',
  );

function mean(rows: Text[], field: string): number | null {
  const known = rows.filter((row) => row[field]);
  return known.length > 0 ? Number(sum(known, field)) / known.length : null;
}

export interface Records {
  transactions: Text[];
  blocks: Text[];
  contracts: Text[];
  scams: Scam[];
}

/** The records of the generator's files. A transaction may be in them twice. */
export function recordsOf(files: Record<keyof Records, string>): Records {
  const listed = Object.values((JSON.parse(files.scams) as { result: Record<string, Scam> }).result);
  return {
    transactions: [...new Map(parseCsv(files.transactions).map((row) => [row.hash, row])).values()],
    blocks: parseCsv(files.blocks),
    contracts: parseCsv(files.contracts),
    scams: [...new Map(listed.map((scam) => [scam.id, scam])).values()],
  };
}

export function referenceViews(files: Record<keyof Records, string>): Views {
  return viewsOf(recordsOf(files));
}

export const timeOf = (seconds: number): string =>
  new Date(seconds * 1000).toISOString().replace(/T(.*)\..*/, ' $1');

export function viewsOf({ transactions, blocks, scams, ...records }: Records): Views {
  const contracts = new Map(records.contracts.map((row) => [row.address!, row]));
  const byRecipient = new Map(groups(transactions, (row) => row.to_address!));
  const toContracts = (rows: Text[]): Text[] => rows.filter((row) => contracts.has(row.to_address!));
  const paidTo = (addresses: string[]): Text[] =>
    [...new Set(addresses)].flatMap((address) => byRecipient.get(address) ?? []);
  const paidToAny = (some: Scam[]): Text[] => paidTo(some.flatMap((scam) => scam.addresses));
  const kindOf = (row: Text): string =>
    row.is_erc721 === 'True' ? 'erc721' : row.is_erc20 === 'True' ? 'erc20' : 'other';
  const digitsOf = (row: Text): number =>
    ['logs_bloom', 'sha3_uncles', 'transactions_root', 'state_root', 'receipts_root']
      .map((name) => (row[name] || '0x').length - 2)
      .reduce((a, b) => a + b);
  const withOverhead = blocks.filter(digitsOf);
  const hexDigits = blocks.reduce((total, row) => total + digitsOf(row), 0);
  const meanContractGas = mean(toContracts(transactions), 'gas')!;

  return {
    monthly_transactions: groups(transactions, monthOf).map(([month, rows]) => ({
      month,
      transactions: BigInt(rows.length),
      total_wei: moved(rows),
      avg_wei: Number(moved(rows)) / rows.length,
    })),
    monthly_gas: groups(transactions, monthOf).map(([month, rows]) => ({
      month,
      avg_gas_price_wei: mean(rows, 'gas_price'),
      contract_transactions: BigInt(toContracts(rows).length),
      avg_contract_gas_limit: mean(toContracts(rows), 'gas'),
      avg_contract_gas_used: mean(toContracts(rows), 'receipt_gas_used'),
    })),
    monthly_fees: groups(
      transactions.filter((row) => row.receipt_gas_used),
      monthOf,
    ).map(([month, rows]) => ({
      month,
      transactions: BigInt(rows.length),
      fees_wei: rows.reduce(
        (total, row) =>
          total +
          BigInt(row.receipt_gas_used!) * BigInt(row.receipt_effective_gas_price || row.gas_price || 0),
        0n,
      ),
    })),
    contract_activity: [...contracts.values()].map((row) => {
      const paid = paidTo([row.address!]);
      const times = paid.map((each) => Number(each.block_timestamp)).sort((a, b) => a - b);
      return {
        address: row.address!,
        kind: kindOf(row),
        transactions: BigInt(paid.length),
        first_seen: paid.length > 0 ? timeOf(times[0]!) : null,
        last_seen: paid.length > 0 ? timeOf(times.at(-1)!) : null,
      };
    }),
    top_contracts: groups(toContracts(transactions), (row) => row.to_address!).map(([address, rows]) => ({
      address,
      transactions: BigInt(rows.length),
      received_wei: moved(rows),
      avg_gas_limit: mean(rows, 'gas'),
      gas_vs_average: mean(rows, 'gas') && mean(rows, 'gas')! / meanContractGas,
    })),
    top_miners: groups(blocks, (row) => row.miner!).map(([miner, rows]) => ({
      miner,
      blocks: BigInt(rows.length),
      total_size: sum(rows, 'size'),
    })),
    top_scams: scams.map(({ id, name, category, status, addresses }) => ({
      id: String(id),
      name,
      category,
      status,
      received_wei: moved(paidTo(addresses)),
      shares_address: scams.some(
        (other) => other.id !== id && other.addresses.some((address) => addresses.includes(address)),
      ),
    })),
    scam_categories: groups(scams, (scam) => scam.category).map(([category, some]) => ({
      category,
      received_wei: moved(paidToAny(some)),
    })),
    monthly_scams: groups(scams, (scam) => `${scam.category}/${scam.status}`).flatMap(([, some]) =>
      groups(paidToAny(some), monthOf).map(([month, rows]) => ({
        month,
        category: some[0]!.category,
        status: some[0]!.status,
        received_wei: moved(rows),
      })),
    ),
    block_overhead: [
      {
        blocks: BigInt(withOverhead.length),
        bits: BigInt(hexDigits * 4),
        bytes: BigInt(hexDigits / 2),
        share_of_size: withOverhead.length > 0 ? hexDigits / 2 / Number(sum(withOverhead, 'size')) : null,
      },
    ],
    contract_types: groups([...contracts.values()], kindOf).map(([kind, rows]) => {
      const paid = paidTo(rows.map((row) => row.address!));
      return {
        kind,
        contracts: BigInt(rows.length),
        transactions: BigInt(paid.length),
        received_wei: moved(paid),
      };
    }),
    repeated_transfers: groups(
      transactions.filter((row) => row.to_address && row.value !== '0' && row.receipt_status !== '0'),
      (row) => `${row.block_number}/${row.to_address}/${row.value}`,
    )
      .filter(([, rows]) => rows.length > 1)
      .map(([, rows]) => ({
        block_number: rows[0]!.block_number!,
        to_address: rows[0]!.to_address!,
        value: rows[0]!.value!,
        transfers: BigInt(rows.length),
        total_wei: moved(rows),
      })),
    '(SELECT count() AS stored FROM transactions)': [{ stored: BigInt(transactions.length) }],
  };
}

const KEYS = ['month', 'address', 'miner', 'id', 'kind', 'block_number', 'to_address', 'value'];
const TOKEN_KEYS = ['token_address', 'standard', 'transaction_hash', 'log_index', 'batch_index'];

/** How the views differ from `expected`. Integers must be equal, and floats agree to twelve digits. */
export async function differences(
  query: (sql: string) => Promise<Record<string, unknown>[]>,
  expected: Views,
): Promise<string[]> {
  const found: string[] = [];
  for (const [view, rows] of Object.entries(expected)) {
    const names = view === 'top_scams' ? ['id'] : [...KEYS, ...TOKEN_KEYS, 'category', 'status'];
    const keyOf = (row: Record<string, unknown>): string => names.map((name) => String(row[name])).join('/');
    const actual = await query(`SELECT * FROM ${view}`);
    const unmatched = new Map(actual.map((row) => [keyOf(row), row]));
    if (unmatched.size < actual.length) found.push(`${view} has a key twice`);
    for (const row of rows) {
      const stored = unmatched.get(keyOf(row));
      unmatched.delete(keyOf(row));
      // A row that received nothing may be absent.
      if (!stored && String(row.received_wei) === '0') continue;
      for (const [column, want] of Object.entries(row)) {
        const got = stored?.[column];
        const agrees =
          typeof want === 'number'
            ? got !== null && Math.abs(Number(got) - want) <= Math.abs(want) * 1e-12
            : String(got) === String(want);
        if (!agrees)
          found.push(
            `${view} ${keyOf(row).replaceAll(/\/?undefined/g, '')} ${column}: ${String(got)}, not ${want}`,
          );
      }
    }
    for (const row of unmatched.values())
      if (row.received_wei !== '0') found.push(`${view} has an extra row ${JSON.stringify(row)}`);
  }
  return found.slice(0, 20);
}
