// The token transfers in an event log.
import { z } from 'zod';
import { bytes, hash, hashes, type Row } from '../values/fields.js';
import type { Encoding } from './definition.js';

/** Transfer(address,address,uint256), of both ERC-20 and ERC-721. */
const TRANSFER = '0xddf252ad1be2c89b69c2b068fc378daa952ba7f163c4a11628f55a4df523b3ef';
/** TransferSingle(address,address,address,uint256,uint256) */
const TRANSFER_SINGLE = '0xc3d58168c5ae7397731d063d5bbf3d657854427343f4c083240f7aacaa2d0f62';
/** TransferBatch(address,address,address,uint256[],uint256[]) */
const TRANSFER_BATCH = '0x4a39dc06d4c0dbc64b70af90fd698a233a518aa5d07e595d983b8c0526c8f7fb';

export const OTHER_LOGS = 'logs that are no token transfer';

/** A word is 64 hex digits. */
const asAddress = (word: string): string => `0x${word.slice(24)}`;
const asNumber = (word: string): string => BigInt(`0x${word}`).toString();

/** By how many of its three arguments are indexed. Early contracts index none, whatever their kind. */
const STANDARDS = ['', '', 'erc20', 'erc721'];

/** The ABI list to which the word at `head` points. */
function listAt(words: string[], head: number): string[] | undefined {
  const at = parseInt(words[head] ?? '', 16) / 32;
  const length = parseInt(words[at] ?? '', 16);
  return at + length < words.length ? words.slice(at + 1, at + 1 + length) : undefined;
}

function multiToken(
  [, from, to, ...rest]: string[],
  ids: string[] | undefined,
  values: string[] | undefined,
): Row[] | undefined {
  if (!to || rest.length > 0 || !ids || ids.length !== values?.length) return undefined;
  return ids.map((id, index) => ({
    from_address: asAddress(from!),
    to_address: asAddress(to),
    value: asNumber(values[index]!),
    token_id: asNumber(id),
    standard: 'erc1155',
    batch_index: String(index),
  }));
}

/** By first topic. Anyone can emit one with other arguments, for which these give undefined. */
const EVENTS = new Map<string, (indexed: string[], data: string[]) => Row[] | undefined>([
  [
    TRANSFER,
    (indexed, data) => {
      const [from, to, value, ...rest] = [...indexed, ...data];
      if (!value || rest.length > 0) return undefined;
      const parties = { from_address: asAddress(from!), to_address: asAddress(to!) };
      return [{ ...parties, value: asNumber(value), standard: STANDARDS[indexed.length]! }];
    },
  ],
  [
    TRANSFER_SINGLE,
    (indexed, data) => (data.length === 2 ? multiToken(indexed, [data[0]!], [data[1]!]) : undefined),
  ],
  [TRANSFER_BATCH, (indexed, data) => multiToken(indexed, listAt(data, 0), listAt(data, 1))],
]);

export function isTransferTopic(topic: string): boolean {
  return EVENTS.has(topic.toLowerCase());
}

function decode(log: Row, skip: (kind: string) => void): Row[] {
  const { topics: list, topic0, topic1, topic2, topic3, data = '', ...place } = log;
  const topics = (list ? list.split(',') : [topic0!, topic1!, topic2!, topic3!]).filter(Boolean);
  const event = EVENTS.get(topics[0]?.toLowerCase() ?? '');
  if (!event) {
    skip(OTHER_LOGS);
    return [];
  }
  const digits = data.slice(2);
  const indexed = topics.slice(1).map((topic) => topic.slice(2));
  const rows = digits.length % 64 === 0 ? event(indexed, digits.match(/.{64}/g) ?? []) : undefined;
  if (!rows?.length)
    skip(rows ? 'ERC-1155 batches with nothing in them' : 'transfer logs that fit no standard');
  return (rows ?? []).map((row) => ({ ...place, ...row }));
}

export const LOG_ENCODING: Encoding = {
  schema: z.object({
    topics: hashes.optional,
    topic0: hash.optional,
    topic1: hash.optional,
    topic2: hash.optional,
    topic3: hash.optional,
    data: bytes,
  }),
  gives: ['from_address', 'to_address', 'value', 'token_id', 'standard', 'batch_index'],
  decode,
};
