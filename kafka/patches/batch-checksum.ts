// kafkajs reads a record batch's checksum, and does not compare it. And a batch that it cannot decode fails the whole
// fetch, with no word of the topic, the partition or the offset.
import { crc32c } from '@node-rs/crc32';
import { messageOf, WeirError } from '../../support/errors.js';

export type BatchDecoder = (fetched: { buffer: Buffer; offset: number }) => Promise<unknown>;

/** A message that stands for a whole batch which cannot be read. It has the batch's last offset. */
export interface Unreadable {
  unreadable?: string;
}

/** Where these are in a batch. Its length counts the bytes after that field, and so does its checksum. */
const [LENGTH_AT, CHECKSUM_AT, LAST_DELTA_AT, COUNT_AT] = [8, 17, 23, 57];

function standIn(batch: Buffer, fault: string): object {
  const first = batch.readBigInt64BE();
  const [delta, count] = [batch.readInt32BE(LAST_DELTA_AT), batch.readInt32BE(COUNT_AT)];
  // With one of the two damaged, nothing says where the batch ends.
  if (delta !== count - 1) {
    throw new WeirError(
      `Kafka gave a batch at offset ${first} that cannot be read: ${fault}.`,
      "Start weir again. If this recurs, the broker's copy is damaged. No offset was skipped.",
    );
  }
  const last = first + BigInt(delta);
  const record = {
    offset: String(last),
    timestamp: String(Date.now()),
    key: null,
    value: null,
    headers: {},
    batchContext: {},
    unreadable: `${fault}${delta > 0 ? `, in the batch of offsets ${first} to ${last}` : ''}`,
  };
  return { records: [record] };
}

export function withChecksum(decode: BatchDecoder): BatchDecoder {
  return (fetched) => {
    const rest = fetched.buffer.subarray(fetched.offset);
    const end = rest.length < COUNT_AT + 4 ? Infinity : LENGTH_AT + 4 + rest.readInt32BE(LENGTH_AT);
    // A response can end within a batch, which is then fetched again.
    if (end > rest.length) return decode(fetched);
    if (rest.readUInt32BE(CHECKSUM_AT) === crc32c(rest.subarray(CHECKSUM_AT + 4, end)))
      return decode(fetched).catch((error: unknown) => standIn(rest, messageOf(error)));
    fetched.offset += end;
    return Promise.resolve().then(() => standIn(rest, 'its checksum is wrong'));
  };
}
