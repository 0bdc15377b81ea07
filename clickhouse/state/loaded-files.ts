// The journal of what has been sent of each file, by which an unchanged one needs no sending again.
import type { Resumption } from '../../producers/sources/tail.js';
import { DATASETS } from '../../schemas/datasets/index.js';
import { FILES_A_RETRACTION } from '../../schemas/envelope.js';
import { numberArray } from '../server.js';
import type { Store } from '../store.js';

/** How far a watch has sent a file of lines, and how to know that its start is the same later. */
export interface Mark extends Resumption {
  bytes: number;
  /** The CRC-32 of how the file was read, and then of those bytes. */
  checksum: number;
  /** Its last line was sent without a line end. */
  isOpen: boolean;
}

export interface FileEntry {
  /** See `fileIdOf`. */
  file: string;
  /** The `sourceKey` of the version that was last sent from. Empty while no row has been. */
  key: string;
  /** `sending`: any part of that version may have been sent. `marked`: all up to its mark has. */
  state: 'sending' | 'marked' | 'whole';
  /** Rows that only an earlier version had may be stored. */
  stale: boolean;
  /** It may have transactions with no hash, which the other parts of its output are numbered with. */
  hashless: boolean;
  mark?: Mark;
}

/** Where and when some files were sent. */
export interface Dispatch {
  /** The `name` of the topics. Empty when the rows are known to be in the tables. */
  topics: string;
  /** How many messages those had been given by `seconds`. */
  messages: string;
  /** These two are Unix seconds, by the clock of the journal's machine. `began` is when the command did. */
  seconds: number;
  began: number;
  /** What the release could load. */
  datasets: string[];
  /** A removal or a gap may have taken some of the rows since. */
  isOutdated?: boolean;
}

export interface Journal {
  /** The latest entry of each of these files, or of all. */
  read(files?: string[]): Promise<(FileEntry & Dispatch)[]>;
  /** What earlier releases noted of these `sourceKey`s, the best first. */
  readReleased(keys: string[]): Promise<({ key: string } & Dispatch)[]>;
  write(entries: FileEntry[], sent: Pick<Dispatch, 'topics' | 'messages'>): Promise<void>;
}

/** By `log_sources.reader`: the datasets of schema 4, then of schema 10. */
const DATASETS_OF_READER = [
  ['transactions', 'blocks', 'contracts', 'scams'],
  ['transactions', 'blocks', 'contracts', 'scams', 'receipts', 'token_transfers', 'tokens', 'labels'],
];

/** A file whose load began before a removal, or that was sent before a gap, may have lost rows to it. */
const IS_OUTDATED = `toBool(time < (SELECT max(rejected_at) FROM raw_rejects WHERE kind = 'gap')
    OR began <= (SELECT max(time) FROM log_sources WHERE key = 'removal'))`;

type Retry = <T>(work: () => Promise<T>) => Promise<T>;

/** For a load that has sent nothing yet. */
export async function openJournal({ head }: Store, retry: Retry): Promise<Journal> {
  const [clock] = await retry(() => head.rows<{ now: number }>('SELECT toUInt32(now()) AS now'));
  return {
    async read(files) {
      const isFew = files !== undefined && files.length <= FILES_A_RETRACTION;
      const rows = await retry(() =>
        head.rows<Omit<FileEntry, 'mark'> & Dispatch & { mark: string }>(
          `SELECT * EXCEPT (began, time), toUInt32(f.began) AS began, toUInt32(time) AS seconds, ${IS_OUTDATED} AS isOutdated
           FROM log_files AS f FINAL ${isFew ? 'WHERE file IN {files:Array(UInt64)}' : ''}`,
          { params: { files: numberArray(isFew ? files : []) } },
        ),
      );
      return rows.map((row) => ({ ...row, mark: row.mark ? (JSON.parse(row.mark) as Mark) : undefined }));
    },
    async readReleased(keys) {
      const wanted = new Set(keys);
      const rows = await retry(() =>
        head.rows<Omit<Dispatch, 'datasets'> & { key: string; reader: number }>(
          `SELECT key, reader, topics, messages, toUInt32(time) AS seconds, seconds AS began, ${IS_OUTDATED} AS isOutdated
           FROM log_sources ORDER BY reader DESC, topics, time DESC`,
        ),
      );
      return rows
        .filter(({ key }) => wanted.has(key))
        .map((row) => ({ ...row, datasets: DATASETS_OF_READER[row.reader]! }));
    },
    write: (entries, sent) =>
      retry(() =>
        head.insert(
          'log_files',
          entries.map(({ mark, ...entry }) => ({
            ...entry,
            ...sent,
            mark: mark ? JSON.stringify(mark) : '',
            began: clock!.now,
            datasets: DATASETS,
          })),
        ),
      ),
  };
}

/** Any file may hold a record that was removed, so all of them can be loaded again. */
export function forgetSources({ head }: Store): Promise<void> {
  return head.insert('log_sources', [{ key: 'removal', topics: '' }]);
}

/** As ClickHouse writes a time, such as `2026-01-31 23:59:00`. */
export async function lastRemoval({ head }: Store): Promise<string> {
  const [row] = await head.rows<{ last: string }>(
    "SELECT max(time) AS last FROM log_sources WHERE key = 'removal'",
  );
  return row!.last;
}
