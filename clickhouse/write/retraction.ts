// A retraction ends the copies that some files gave before a time. It is logged first, so that a copy which comes
// late is ended as it comes. The records that have such a copy already are then merged again.
import { definitionOf, type Dataset } from '../../schemas/datasets/index.js';
import { inParallel } from '../../support/parallel.js';
import { numberArray } from '../server.js';
import type { Store } from '../store.js';
import type { ShardSession } from './session.js';

/** Those records of a retraction whose key hashes are from `lowest` to `highest`. */
export interface Retraction {
  files: string[];
  /** A stamp. */
  retracted: string;
  lowest: string;
  highest: string;
  /** In a dry run: the key hashes of the records that the files still have, whose new copies were not stored. */
  spared?: BigUint64Array;
}

/** The query for `columns` of the copies that a retraction ends. */
export function retractedCopies(dataset: Dataset, columns: string): string {
  const where = `WHERE file IN {files:Array(UInt64)} AND {{produced}} < {retracted:UInt128}
    AND {{key_hash}} BETWEEN {lowest:UInt64} AND {highest:UInt64} {{and_not_spared}}`;
  const inHistory = `SELECT ${columns} FROM {{history}} ${where}`;
  return definitionOf(dataset).keeps === 'latest'
    ? inHistory
    : `SELECT ${columns} FROM {{raw}} ${where} UNION ALL ${inHistory} AND kind != 'removal'`;
}

export async function logRetraction(
  store: Store,
  dataset: Dataset,
  files: string[],
  produced: string,
): Promise<void> {
  const rows = files.map((file) => ({ dataset, file, produced }));
  await inParallel(store.shards, (server) => server.insert('log_retractions', rows));
}

/** Gives the sessions what the statements of a retraction name. */
export async function prepareRetraction(
  sessions: ShardSession[],
  { spared, ...params }: Retraction,
): Promise<void> {
  await inParallel(sessions, async (session) => {
    Object.assign(session.params, params, { action: 'remove', files: numberArray(params.files) });
    if (!spared?.length) return;
    await session.run('CREATE TEMPORARY TABLE spared (key UInt64) ENGINE = Memory');
    const bytes = new Uint8Array(spared.buffer, spared.byteOffset, spared.byteLength);
    await session.server.upload('INSERT INTO spared FORMAT RowBinary', [bytes], await session.options());
    session.fragments.and_not_spared = session.sql('AND {{key_hash}} GLOBAL NOT IN (SELECT key FROM spared)');
  });
}

function countBelow(sorted: BigUint64Array, limit: bigint): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (sorted[middle]! < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Cuts a retraction into `count` of about one size. `spared` is sorted. */
export function slicesOf(
  whole: Pick<Retraction, 'files' | 'retracted' | 'spared'>,
  count: number,
): Retraction[] {
  return Array.from({ length: count }, (_, index) => {
    const [start, end] = [index, index + 1].map((at) => (BigInt(at) << 64n) / BigInt(count)) as [
      bigint,
      bigint,
    ];
    const spared = whole.spared?.subarray(countBelow(whole.spared, start), countBelow(whole.spared, end));
    return { ...whole, spared, lowest: String(start), highest: String(end - 1n) };
  });
}
