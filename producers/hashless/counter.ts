import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Fingerprint } from './fingerprint.js';

/** 32-bit words in a slot: three of fingerprint, and the count, which is 0 in a free slot. */
const SLOT = 4;
const FIRST_SLOTS = 64;
/** Equal rows share a block, so a page for each range of blocks keeps ordered input in a few pages. */
const PAGE_BLOCKS = 64;

interface Page {
  words: Uint32Array;
  used: number;
}

function slotOf(words: Uint32Array, a: number, b: number, c: number): number {
  const mask = words.length - 1;
  let at = (a * SLOT) & mask;
  while (words[at + 3] !== 0 && (words[at] !== a || words[at + 1] !== b || words[at + 2] !== c))
    at = (at + SLOT) & mask;
  return at;
}

function grown(words: Uint32Array): Uint32Array {
  const larger = new Uint32Array(words.length * 2);
  for (let at = 0; at < words.length; at += SLOT) {
    if (words[at + 3] === 0) continue;
    const to = slotOf(larger, words[at]!, words[at + 1]!, words[at + 2]!);
    for (let word = 0; word < SLOT; word++) larger[to + word] = words[at + word]!;
  }
  return larger;
}

/** Counts equal rows across a source of any size and order. What exceeds `maxBytes` waits in a temporary file. */
export class RowCounter {
  readonly #pages = new Map<number, Page>();
  readonly #spilled = new Map<number, { position: number; bytes: number; used: number }>();
  #bytes = 0;
  #file: number | undefined;
  #fileBytes = 0;

  constructor(private readonly maxBytes = 80 * 1024 * 1024) {}

  /** How many times `content` has been counted. */
  peek(block: number, content: Fingerprint): number {
    const { words } = this.#page(Math.floor(block / PAGE_BLOCKS));
    return words[slotOf(words, ...content) + 3]!;
  }

  /** How many times `content` was counted before this. */
  count(block: number, content: Fingerprint): number {
    const page = this.#page(Math.floor(block / PAGE_BLOCKS));
    const [a, b, c] = content;
    const at = slotOf(page.words, a, b, c);
    const before = page.words[at + 3]!;
    page.words[at] = a;
    page.words[at + 1] = b;
    page.words[at + 2] = c;
    page.words[at + 3] = before + 1;
    if (before === 0 && ++page.used * SLOT > page.words.length * 0.75) {
      this.#bytes += page.words.byteLength;
      page.words = grown(page.words);
    }
    return before;
  }

  close(): void {
    if (this.#file !== undefined) closeSync(this.#file);
  }

  #page(key: number): Page {
    let page = this.#pages.get(key);
    if (page) return page;
    for (const [oldKey, old] of this.#pages) {
      if (this.#bytes <= this.maxBytes) break;
      this.#spill(oldKey, old);
    }
    const place = this.#spilled.get(key);
    page = { words: new Uint32Array(place ? place.bytes / 4 : FIRST_SLOTS * SLOT), used: place?.used ?? 0 };
    if (place) readSync(this.#file!, page.words, 0, place.bytes, place.position);
    this.#pages.set(key, page);
    this.#bytes += page.words.byteLength;
    return page;
  }

  #spill(key: number, { words, used }: Page): void {
    if (this.#file === undefined) {
      const folder = mkdtempSync(join(tmpdir(), 'weir-'));
      this.#file = openSync(join(folder, 'tally'), 'w+');
      // Unlinked at once, so that not even a kill leaves it behind.
      rmSync(folder, { recursive: true });
    }
    const earlier = this.#spilled.get(key);
    const bytes = words.byteLength;
    const position = earlier?.bytes === bytes ? earlier.position : (this.#fileBytes += bytes) - bytes;
    if (writeSync(this.#file, words, 0, bytes, position) < bytes)
      throw new Error(`No space left in ${tmpdir()}`);
    this.#spilled.set(key, { position, bytes, used });
    this.#pages.delete(key);
    this.#bytes -= bytes;
  }
}
