import type { Source } from '../sources/source.js';
import { spooled } from '../sources/spool.js';
import { requireRest } from '../sources/tail.js';
import { peek } from './bytes.js';

/** The files in a zip archive. Any other source is its own one member, which can be opened once. */
export async function* membersOf(source: Source): AsyncGenerator<Source> {
  const opened = source.open()[Symbol.asyncIterator]();
  try {
    const [magic, bytes] = await peek({ [Symbol.asyncIterator]: () => opened }, 4);
    if (magic.toString('hex') !== '504b0304') {
      yield { ...source, open: () => bytes };
      return;
    }
    requireRest(source.tail);
    const { zipMembers } = await import('./zip.js');
    if (source.slice) {
      await opened.return?.();
      yield* zipMembers(source.name, source);
    } else yield* spooled(bytes, (file) => zipMembers(source.name, file));
  } finally {
    if (!source.live) await opened.return?.();
  }
}
