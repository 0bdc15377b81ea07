import { deflateRawSync } from 'node:zlib';
import { crc32 } from '@node-rs/crc32';

function words(...values: number[]): Buffer {
  return Buffer.from(Uint32Array.from(values).buffer);
}

/** A zip archive of these files, deflated. */
export function zipOf(files: Record<string, string | Buffer>): Buffer {
  const [entries, directory]: [Buffer[], Buffer[]] = [[], []];
  for (const [path, content] of Object.entries(files)) {
    const [name, packed] = [Buffer.from(path), deflateRawSync(content)];
    // Version 2.0, no flags, method 8, no time; then the checksum, the sizes, and the length of the name.
    const sizes = words(crc32(content), packed.length, Buffer.byteLength(content), name.length);
    const common = Buffer.concat([Buffer.from('14000000080000000000', 'hex'), sizes]);
    const offset = Buffer.concat(entries).length;
    directory.push(words(0x02014b50), Buffer.from([20, 0]), common, Buffer.alloc(10), words(offset), name);
    entries.push(words(0x04034b50), common, name, packed);
  }
  const [body, list] = [Buffer.concat(entries), Buffer.concat(directory)];
  const end = words(0x06054b50, 0, Object.keys(files).length * 0x10001, list.length, body.length);
  return Buffer.concat([body, list, end, Buffer.alloc(2)]);
}
