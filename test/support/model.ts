// What must be stored after a set of messages, by the rules of docs/guarantees.md. It shares no code with weir.
import { groups, type Text } from './reference.js';

export type Name =
  'transactions' | 'receipts' | 'blocks' | 'contracts' | 'scams' | 'labels' | 'token_transfers';

/** One message. Times are microseconds. */
export interface Sent {
  dataset: Name;
  produced: number;
  rows: Text[];
  action?: 'replace' | 'remove' | 'sync';
  supersedes?: number;
  blocks?: [number, number];
  file?: string;
  /** Of a retraction. */
  files?: string[];
}

interface Copy {
  row: Text;
  /** Lower is better. */
  rank: number;
  produced?: number;
  /** Whether it is another record, which only adds to this one: a receipt, or a row with no hash. */
  isLent?: boolean;
}

const TRANSFER = ['block_number', 'from_address', 'to_address', 'value'];
const pick = (row: Text, names: string[]): string => names.map((name) => row[name] ?? '').join('/');

const IDENTITY: Record<Name, (row: Text) => string> = {
  transactions: (row) => row.hash ?? pick(row, [...TRANSFER, 'gas', 'gas_price']),
  receipts: (row) => row.transaction_hash!,
  blocks: (row) => row.number!,
  contracts: (row) => row.address!,
  labels: (row) => row.address!,
  scams: (row) => pick(row, ['id', 'address']),
  token_transfers: (row) => pick(row, ['transaction_hash', 'log_index', 'batch_index']),
};

/** By identity, the copies that no replacement or removal has overtaken. */
function survivors(messages: Sent[], dataset: Name): Map<string, Copy[]> {
  const own = messages.filter((message) => message.dataset === dataset);
  const identityOf = IDENTITY[dataset];
  const isList = dataset === 'scams' || dataset === 'labels';
  const isOvertaken = (row: Text, produced: number, from?: string): boolean =>
    own.some(({ action, supersedes = 0, blocks, rows, file, files }) => {
      const block = Number(row.block_number ?? row.number);
      if (supersedes <= produced) return false;
      if (files) return files.includes(from!);
      if (action === 'sync' && file !== from) return false;
      return blocks
        ? block >= blocks[0] && block <= blocks[1]
        : rows.map(identityOf).includes(identityOf(row));
    });
  const copies = own
    .filter(({ action }) => action !== 'remove')
    .flatMap(({ rows, produced, supersedes, action, file }) =>
      rows
        .filter((row) => !isOvertaken(row, produced, file))
        .map((row) => ({
          row,
          produced,
          rank: supersedes && !(isList && action === 'sync') ? -supersedes : produced,
        })),
    );
  return new Map(groups(copies, ({ row }) => identityOf(row)));
}

/** The fields that a row has and in which it differs from another. */
const differing = (row: Text, other: Text, compared: RegExp): string[] =>
  Object.keys(row).filter((name) => compared.test(name) && row[name] !== (other[name] ?? row[name]));

/**
 * A user who is told that a copy was rejected expects the record to be as if that copy had never been sent. Only the
 * record's first own copy counts regardless. The sort is stable, so the rows of one message keep their order.
 */
function merge(copies: Copy[], compared = /./): Text {
  const ranked = copies.toSorted((a, b) => a.rank - b.rank);
  const first = ranked.find(({ isLent }) => !isLent);
  return ranked.reduce<Text>(
    (record, copy) =>
      copy === first || differing(copy.row, record, compared).length === 0
        ? { ...copy.row, ...record }
        : record,
    {},
  );
}

function asTransaction({
  transaction_hash,
  block_number,
  transaction_index,
  block_hash,
  ...rest
}: Text): Text {
  const own = Object.entries(rest).map(([name, value]) => [`receipt_${name}`, value]);
  const shared = Object.entries({ hash: transaction_hash, block_number, transaction_index, block_hash });
  return Object.fromEntries([...shared, ...own].filter(([, value]) => value !== undefined)) as Text;
}

export interface State extends Record<Name, Text[]> {
  /** For each record that has any, its dataset and the fields in conflict. */
  conflicts: string[];
  waitingReceipts: number;
}

/** Each transfer must be the only one of its block, addresses and value, and each message a source of its own. */
export function model(messages: Sent[]): State {
  const receipts = survivors(messages, 'receipts');
  const transactions = survivors(messages, 'transactions');
  const hashless = [...transactions].filter(([, [copy]]) => !copy!.row.hash);
  const hosts = new Map([...transactions].map(([identity, copies]) => [identity, merge(copies)]));
  // Those with gas choose first. A host may be one of them.
  for (const [identity, copies] of hashless.sort(([a], [b]) => b.length - a.length)) {
    const row = hosts.get(identity)!;
    const [host] = [...hosts]
      .filter(([, other]) => other.hash || (other.gas && !row.gas))
      .filter(([, other]) => pick(other, TRANSFER) === pick(row, TRANSFER))
      .filter(([, other]) =>
        ['gas', 'gas_price'].every((name) => !row[name] || (other[name] ?? row[name]) === row[name]),
      )
      .sort(([, a], [, b]) => Number(!a.hash) - Number(!b.hash));
    if (!host) continue;
    transactions.get(host[0])!.push(...copies.map((copy) => ({ ...copy, isLent: true })));
    transactions.delete(identity);
    hosts.delete(identity);
  }

  let waitingReceipts = 0;
  for (const [hash, copies] of receipts) {
    const receipt = merge(copies);
    const transaction = transactions.get(hash);
    if (transaction && hosts.get(hash)!.block_number === receipt.block_number)
      transaction.push({
        row: asTransaction(receipt),
        rank: Math.min(...copies.map(({ rank }) => rank)),
        isLent: true,
      });
    else waitingReceipts++;
  }

  const conflicts: string[] = [];
  const settle = (noun: string, records: Map<string, Copy[]>, compared = /./): Text[] =>
    [...records].map(([identity, copies]) => {
      const merged = merge(copies, compared);
      // What a synced copy overrules is no conflict.
      const syncedAt = -Math.min(...copies.filter(({ isLent }) => !isLent).map(({ rank }) => rank));
      const fields = copies
        .filter(({ isLent, produced }) => isLent || produced! >= syncedAt)
        .flatMap(({ row }) => differing(row, merged, compared));
      const name = identity.startsWith('0x') || !identity.includes('/') ? identity : 'with no hash';
      if (fields.length > 0) conflicts.push(`${noun} ${name}: ${[...new Set(fields)].sort().join()}`);
      return merged;
    });
  // Only the latest replacement survives, and it is earlier than any plain copy that does.
  const latest = (dataset: Name): Text[] =>
    [...survivors(messages, dataset).values()].map(
      (copies) =>
        Object.assign({}, ...copies.toSorted((a, b) => a.rank - b.rank).map(({ row }) => row)) as Text,
    );
  return {
    transactions: settle('transaction', transactions),
    receipts: settle('receipt', receipts),
    blocks: settle('block', survivors(messages, 'blocks')),
    contracts: settle('contract', survivors(messages, 'contracts'), /^is_/),
    token_transfers: settle('token_transfer', survivors(messages, 'token_transfers')),
    scams: latest('scams'),
    labels: latest('labels'),
    conflicts: conflicts.sort(),
    waitingReceipts,
  };
}
