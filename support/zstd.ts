// The reference zstd library, which checks a frame's checksum. Node has one of its own only from version 22.
import { _NapiBindings, compress, decompress } from '@cloudpss/zstd/napi';

const END = Buffer.from('the end');

export function unzstdWhole(bytes: Uint8Array): Buffer {
  const output = decompress(bytes);
  return Buffer.from(output.buffer, output.byteOffset, output.length);
}

/** Unpacks frames that come in pieces. The package's own stream drops its output when it fails. */
export class ZstdReader {
  readonly #decompressor = new _NapiBindings.Decompressor();

  push(bytes: Buffer, onOutput: (output: Buffer) => void): void {
    this.#decompressor.data(bytes, onOutput);
  }

  /** Whether the last frame was whole. The package does not say, but only then does one more frame unpack as itself. */
  end(): boolean {
    const output: Buffer[] = [];
    try {
      this.push(Buffer.from(compress(END)), (each) => output.push(each));
      return Buffer.concat(output).equals(END);
    } catch {
      return false;
    }
  }
}
