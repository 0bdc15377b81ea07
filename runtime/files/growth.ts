// Tells a file that has grown from one that was rewritten, by a checksum of all that was read of it before.
import { crc32 } from '@node-rs/crc32';
import type { Mark } from '../../clickhouse/state/loaded-files.js';
import type { Source } from '../../producers/sources/source.js';

const LINE_ENDS = [10, 13];

/** `reading` names the options with which it is read. Other ones could give other rows. */
export async function hasOnlyGrown(source: Source, mark: Mark, reading: string): Promise<boolean> {
  if (source.size! < mark.bytes) return false;
  let [left, checksum] = [mark.bytes, crc32(reading)];
  for await (const buffer of source.open()) {
    checksum = crc32(buffer.subarray(0, left), checksum);
    if (buffer.length > left)
      return checksum === mark.checksum && (!mark.isOpen || LINE_ENDS.includes(buffer[left]!));
    left -= buffer.length;
  }
  return left === 0 && checksum === mark.checksum;
}

/** What has been read of a source. */
export type Extent = Pick<Mark, 'bytes' | 'checksum'>;

/** The source, which fills `extent` as it is read. */
export function measured(source: Source, reading: string): [Source, Extent] {
  const extent = { bytes: 0, checksum: crc32(reading) };
  async function* open(): AsyncGenerator<Buffer> {
    for await (const buffer of source.open()) {
      extent.bytes += buffer.length;
      extent.checksum = crc32(buffer, extent.checksum);
      yield buffer;
    }
  }
  return [{ ...source, open }, extent];
}
