// kafkajs reads a record batch's checksum, and does not compare it.
import { crc32c } from '@node-rs/crc32';
import { WeirError } from '../../support/errors.js';

export type BatchDecoder = (fetched: { buffer: Buffer; offset: number }) => Promise<unknown>;

/** Where these are in a batch. Its length counts the bytes after that field, and so does its checksum. */
const [LENGTH_AT, CHECKSUM_AT] = [8, 17];

export function withChecksum(decode: BatchDecoder): BatchDecoder {
  return (fetched) => {
    const rest = fetched.buffer.subarray(fetched.offset);
    const end = rest.length < CHECKSUM_AT + 4 ? Infinity : LENGTH_AT + 4 + rest.readInt32BE(LENGTH_AT);
    // A response can end within a batch, which is then fetched again.
    if (end > rest.length || rest.readUInt32BE(CHECKSUM_AT) === crc32c(rest.subarray(CHECKSUM_AT + 4, end)))
      return decode(fetched);
    return Promise.reject(
      new WeirError(
        `Kafka gave a batch at offset ${rest.readBigInt64BE()} whose checksum is wrong.`,
        "Start weir again. If this recurs, the broker's copy is damaged. No offset was skipped.",
      ),
    );
  };
}
