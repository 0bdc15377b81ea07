import { hash } from 'node:crypto';
import { appendFileSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Dispatch, FileEntry, Journal } from '../../clickhouse/state/loaded-files.js';
import { DATASETS } from '../../schemas/datasets/index.js';
import { messageOf, WeirError } from '../../support/errors.js';
import { writePrivateFile } from '../../support/files.js';

type Line = FileEntry & Dispatch;

/** So many superseded lines are left in even the shortest journal. */
const SPARE_LINES = 1000;

function parse(text: string): Line[] {
  return text.split('\n').flatMap((line) => {
    try {
      return [JSON.parse(line) as Line];
    } catch {
      // A crash can cut the last line. Its file is then sent again.
      return [];
    }
  });
}

const format = (lines: Iterable<Line>): string =>
  Array.from(lines, (line) => `${JSON.stringify(line)}\n`).join('');

/** The journal of a watch that has no ClickHouse. `identity` tells it from other watches in the data directory. */
export function openJournalFile(dataDir: string, identity: string[]): Journal {
  const path = join(dataDir, 'watches', `${hash('sha256', JSON.stringify(identity)).slice(0, 16)}.jsonl`);
  const began = Math.floor(Date.now() / 1000);
  const latest = new Map<string, Line>();
  let lineCount = 0;
  const compact = (): void => {
    writePrivateFile(path, format(latest.values()));
    lineCount = latest.size;
  };
  try {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    if (existsSync(path)) for (const line of parse(readFileSync(path, 'utf8'))) latest.set(line.file, line);
    compact();
  } catch (error) {
    throw new WeirError(
      `With no CLICKHOUSE_URL, --watch notes what it has sent in ${path}, which cannot be written: ${messageOf(error)}.`,
      'Give --data-dir a folder that lasts through restarts.',
    );
  }
  return {
    read: () => Promise.resolve([...latest.values()]),
    readReleased: () => Promise.resolve([]),
    write(entries, sent) {
      const seconds = Math.floor(Date.now() / 1000);
      const lines = entries.map((entry) => ({ ...entry, ...sent, began, seconds, datasets: DATASETS }));
      for (const line of lines) latest.set(line.file, line);
      if ((lineCount += lines.length) > 2 * latest.size + SPARE_LINES) compact();
      else appendFileSync(path, format(lines), { flush: true });
      return Promise.resolve();
    },
  };
}
