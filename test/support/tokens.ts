// Synthetic token transfers in the forms that sources have, and what the views must make of them. It shares no
// code with weir: the logs are encoded by viem.
import { encodeAbiParameters, pad, toEventSelector, toHex, type Hex } from 'viem';
import { groups, monthOf, type Records, type Text, type Views } from './reference.js';
import { addressOf, csv, hashOf, MARCH_2017 } from './samples.js';

export const NOBODY = `0x${'0'.repeat(40)}`;
export const MAX_WORD = 2n ** 256n - 1n;

/** As the view `token_transfers` has it, with Unix seconds. */
export function tokenTransfer(id: number, changes: Record<string, string | number | bigint> = {}): Text {
  const row = {
    token_address: addressOf('token'),
    from_address: addressOf('sender'),
    to_address: addressOf('recipient'),
    value: 1000 + id,
    token_id: '',
    standard: 'erc20',
    transaction_hash: hashOf(id),
    log_index: id,
    block_number: 1000 + id,
    block_timestamp: MARCH_2017 + id,
    batch_index: 0,
    ...changes,
  };
  return Object.fromEntries(Object.entries(row).map(([name, value]) => [name, String(value)]));
}

/** One for each transaction, of all three standards, and some so large that their sum passes 256 bits. */
export function transfersIn(transactions: Text[]): Text[] {
  return transactions.map(({ hash, block_number, block_timestamp, to_address, value }) => {
    const kind = parseInt(hash!.slice(-2), 16) % 8;
    const special = [
      { standard: 'erc721', value: 1, token_id: BigInt(hash!) },
      { standard: 'erc1155', token_id: 7 },
      { value: MAX_WORD - BigInt(value!) },
    ][kind];
    return tokenTransfer(kind, {
      token_address: addressOf(`token ${kind}`),
      to_address: to_address || NOBODY,
      value: value!,
      transaction_hash: hash!,
      block_number: block_number!,
      block_timestamp: block_timestamp!,
      ...(special as Record<string, string | number | bigint> | undefined),
    });
  });
}

/** ethereum-etl's, which has no ERC-1155 and no standard, and an item's id as its value. */
export function etlFile(transfers: Text[]): string {
  const rows = transfers
    .filter(({ standard }) => standard !== 'erc1155')
    .map((row) => {
      const kept = Object.entries(row).filter(([name]) => !/standard|token_id|batch/.test(name));
      return { ...Object.fromEntries(kept), value: row.token_id || row.value! };
    });
  return csv(rows);
}

const word = (value: string): Hex => pad(toHex(BigInt(value)));

/** The log of one transfer, or of an ERC-1155 batch. */
export function eventOf(transfers: Text[]): { topics: Hex[]; data: Hex } {
  const { standard, from_address, to_address, value, token_id } = transfers[0]!;
  const parties = [word(from_address!), word(to_address!)];
  if (standard !== 'erc1155') {
    const topics = [toEventSelector('Transfer(address,address,uint256)'), ...parties];
    return token_id ? { topics: [...topics, word(token_id)], data: '0x' } : { topics, data: word(value!) };
  }
  const [ids, values] = ['token_id', 'value'].map((name) => transfers.map((row) => BigInt(row[name]!)));
  const [event, type] = transfers.length > 1 ? ['Batch', 'uint256[]'] : ['Single', 'uint256'];
  return {
    topics: [
      toEventSelector(`Transfer${event}(address,address,address,${type},${type})`),
      word('1'),
      ...parties,
    ],
    data: encodeAbiParameters(
      [{ type }, { type }],
      transfers.length > 1 ? [ids, values] : [ids![0], values![0]],
    ),
  };
}

/** As a node gives them, with their time. */
export function logsOf(transfers: Text[]): object[] {
  return groups(transfers, (row) => `${row.transaction_hash}/${row.log_index}`).map(([, batch]) => ({
    address: batch[0]!.token_address,
    ...eventOf(batch),
    transactionHash: batch[0]!.transaction_hash,
    logIndex: toHex(Number(batch[0]!.log_index)),
    blockNumber: toHex(Number(batch[0]!.block_number)),
    blockTimestamp: toHex(Number(batch[0]!.block_timestamp)),
  }));
}

export function logsFile(transfers: Text[]): string {
  return logsOf(transfers)
    .map((log) => `${JSON.stringify(log)}\n`)
    .join('');
}

function total(rows: Text[]): bigint | null {
  const sum = rows.reduce((sum, { value }) => sum + BigInt(value!), 0n);
  return sum > MAX_WORD ? null : sum;
}

/** For transfers whose standard is known, and is one for each token. */
export function tokenViewsOf(transfers: Text[], scams: Records['scams']): Views {
  const byToken = (rows: Text[]) =>
    groups(rows, (row) => row.token_address!).map(([token_address, own]) => ({
      row: { token_address, standard: own[0]!.standard!, transfers: BigInt(own.length) },
      sum: total(own),
    }));
  return {
    token_transfers: transfers.map((row) => ({
      ...row,
      token_id: row.token_id || null,
      block_timestamp: new Date(Number(row.block_timestamp) * 1000).toISOString().replace(/T(.*)\..*/, ' $1'),
    })),
    top_tokens: byToken(transfers).map(({ row, sum }) => ({ ...row, volume: sum })),
    monthly_token_transfers: groups(transfers, (row) => monthOf(row) + row.standard!).map(([, rows]) => ({
      month: monthOf(rows[0]!),
      standard: rows[0]!.standard!,
      transfers: BigInt(rows.length),
    })),
    scam_tokens: scams.flatMap(({ id, name, addresses }) =>
      byToken(transfers.filter((row) => addresses.includes(row.to_address!) && row.value !== '0')).map(
        ({ row, sum }) => ({ id: String(id), name, ...row, received: sum }),
      ),
    ),
  };
}
