import { freeMemory } from '../../support/memory.js';

/** The parts of kafkajs's protocol encoder that are changed. */
export interface Encoder {
  buf: Buffer;
  offset: number;
  /** Finished pieces that come before `buf`. */
  pieces?: Buffer[];
  readonly buffer: Buffer;
  size(): number;
  writeInt32(value: number): Encoder;
  writeBufferInternal: (this: Encoder, bytes: Buffer) => void;
  writeBytes: (this: Encoder, value: unknown) => Encoder;
  writeEncoder(other: Encoder): Encoder;
  writeEncoderArray(others: Encoder[]): Encoder;
}

const LARGE_BYTES = 16 * 1024;

/** For what the outer levels of a request put around the inner. */
const MARGIN_BYTES = 1024;

/** The latest view of each joined buffer. Only around that one is the memory still free. */
const widest = new WeakMap<ArrayBufferLike, { byteOffset: number; length: number }>();

/** A request is joined at three levels. The first leaves a margin, so that the others copy only their own bytes. */
function join(pieces: Buffer[], size: number): Buffer {
  const inner = pieces.findIndex((piece) => {
    const latest = widest.get(piece.buffer);
    return latest?.byteOffset === piece.byteOffset && latest.length === piece.length;
  });
  const before = pieces.slice(0, Math.max(inner, 0)).reduce((sum, { length }) => sum + length, 0);
  const start = inner < 0 ? -1 : pieces[inner]!.byteOffset - before;
  const fits = start >= 0 && start + size <= pieces[inner]!.buffer.byteLength;
  const joined = fits
    ? Buffer.from(pieces[inner]!.buffer, start, size)
    : Buffer.allocUnsafeSlow(size + 2 * MARGIN_BYTES).subarray(MARGIN_BYTES, -MARGIN_BYTES);
  let at = 0;
  for (const [index, piece] of pieces.entries()) {
    if (!fits || index !== inner) joined.set(piece, at);
    at += piece.length;
  }
  widest.set(joined.buffer, { byteOffset: joined.byteOffset, length: size });
  return joined;
}

/** For a request that has been written. A retry encodes its messages anew. */
export function releaseRequest(request: Uint8Array): void {
  if (widest.delete(request.buffer)) freeMemory(request.buffer);
}

/**
 * kafkajs copies a message into a new zeroed buffer at each of the ten levels of a request, which takes more
 * time than anything else in a producer. This makes its encoder keep large buffers by reference, and join
 * them only when the bytes are asked for.
 */
export function keepLargeBuffers(prototype: Encoder): void {
  const { writeBufferInternal: copy, writeBytes } = prototype;
  const own = (encoder: Encoder): Buffer => encoder.buf.subarray(0, encoder.offset);

  const methods: Partial<Encoder> & ThisType<Encoder> = {
    writeBufferInternal(bytes) {
      if (bytes.length < LARGE_BYTES) return copy.call(this, bytes);
      (this.pieces ??= []).push(own(this), bytes);
      [this.buf, this.offset] = [Buffer.alloc(64), 0];
    },
    writeBytes(value) {
      if (!Buffer.isBuffer(value)) return writeBytes.call(this, value);
      this.writeInt32(value.length).writeBufferInternal(value);
      return this;
    },
    writeEncoder(other) {
      for (const piece of other.pieces ?? []) this.writeBufferInternal(piece);
      this.writeBufferInternal(own(other));
      return this;
    },
    writeEncoderArray(others) {
      for (const other of others) this.writeEncoder(other);
      return this;
    },
    size() {
      return (this.pieces ?? []).reduce((sum, { length }) => sum + length, this.offset);
    },
  };
  Object.assign(prototype, methods);
  Object.defineProperty(prototype, 'buffer', {
    get(this: Encoder): Buffer {
      if (this.pieces)
        [this.offset, this.buf, this.pieces] = [
          this.size(),
          join([...this.pieces, own(this)], this.size()),
          undefined,
        ];
      return own(this);
    },
  });
}
