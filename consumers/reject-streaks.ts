import { log } from '../support/log.js';
import type { Decoded } from './decode-job.js';

const LONG_STREAK = 100;
const MAX_SOURCES = 10_000;

/** Warns, once a source, when many of its rows in a row are refused: that is one fault, not many. */
export class RejectStreaks {
  readonly #lengths = new Map<string, number>();
  readonly #warned = new Set<string>();

  observe(
    source: string,
    { rejects, shardRows, leadingRejects, trailingRejects, longestRejects }: Decoded,
  ): void {
    const leading = (this.#lengths.get(source) ?? 0) + leadingRejects;
    const current = shardRows.length > 0 ? trailingRejects : leading;
    if (current > 0) this.#lengths.set(source, current);
    else this.#lengths.delete(source);
    if (this.#lengths.size > MAX_SOURCES) this.#lengths.clear();

    const longest = Math.max(leading, longestRejects);
    if (longest < LONG_STREAK || rejects.length === 0 || this.#warned.has(source)) return;
    this.#warned.add(source);
    log.warn(
      `${longest} consecutive rows from ${source} were rejected, so its layout is probably not what weir took it for. ` +
        `The last: ${rejects.at(-1)!.reason} See \`weir rejects\`.`,
      { source },
    );
  }
}
