// One run of `weir taint`: finds the sources, follows their Ether, and stores the result in place of the last.
import { PATCH_DELETE } from '../../clickhouse/server.js';
import { readMeta } from '../../clickhouse/state/meta.js';
import type { Store } from '../../clickhouse/store.js';
import { WeirError } from '../../support/errors.js';
import { formatCount, printableLine } from '../../support/text.js';
import type { Period } from '../period.js';
import { formatUnits } from '../reports/readable.js';
import { followEther, type Taint, type TaintOptions } from './follow.js';
import { Histories } from './histories.js';

export const DEFAULT_HOPS = 5;
const ROWS_AN_INSERT = 20_000;

/** Addresses are 0x and 40 hex digits, in lower case. */
export interface Subject {
  /** As the views name it: `scam:12`, or the addresses in order, with commas between them. */
  source: string;
  addresses: string[];
}

export interface RunOptions extends Pick<TaintOptions, 'hops' | 'onRound'> {
  stops: string[];
  period: Period;
  signal?: AbortSignal;
}

export interface TaintResult extends Taint {
  /** Sentences on what may make it incomplete. */
  cautions: string[];
}

export function subjectOf(addresses: string[]): Subject {
  const distinct = [...new Set(addresses)].sort();
  return { source: distinct.join(), addresses: distinct };
}

export async function scamSubject({ head }: Store, id: string): Promise<Subject> {
  const scams = await head.rows<{ name: string; addresses: string[] }>(
    'SELECT name, groupUniqArray(address) AS addresses FROM scams WHERE id = {id:UInt64} GROUP BY name ORDER BY name',
    { params: { id } },
  );
  if (scams.length === 0)
    throw new WeirError(
      `No loaded list has a scam with the id ${id}.`,
      '`weir report top_scams` shows the ids.',
    );
  if (scams.length > 1) {
    throw new WeirError(
      `${scams.length} scams have the id ${id}: ${scams.map(({ name }) => printableLine(name)).join(', ')}.`,
      `Name the addresses of one, as in \`weir taint ${scams[0]!.addresses.join(' ')}\`.`,
    );
  }
  return { source: `scam:${id}`, addresses: scams[0]!.addresses };
}

async function cautionsOf({ head }: Store, { hops, shortfalls }: Taint): Promise<string[]> {
  if (hops.length === 0) return [];
  const [counts] = await head.rows<Record<'n' | 'receipts' | 'traced', string>>(
    `SELECT sum(transactions) AS n, sum(receipts) AS receipts, (SELECT sum(traced) FROM base_trace_hours WHERE time >= first) AS traced
     FROM base_hours WHERE time >= (toStartOfHour(toDateTime({first:UInt32})) AS first)`,
    { params: { first: hops[0]!.seconds } },
  );
  const lacking = (what: 'receipts' | 'traced'): string | false =>
    Number(counts![what]) < Number(counts!.n) &&
    `${formatCount(Number(counts!.n) - Number(counts![what]))} of the ${formatCount(Number(counts!.n))} transactions since the first payment have no`;
  const short = [...shortfalls.values()].reduce((sum, wei) => sum + wei, 0n);
  return [
    lacking('receipts') &&
      `${lacking('receipts')} receipt, so they pay no fee here, and count as successful.`,
    lacking('traced') && `${lacking('traced')} traces, so Ether that a contract passed on can look held.`,
    shortfalls.size > 0 &&
      `${formatCount(shortfalls.size)} of the addresses paid ${formatUnits(short, 18, 4)} ETH more than they are known to have held. That counts as clean: some of their history is not loaded.`,
  ].filter((caution) => caution !== false);
}

const withPrefix = (hex: string | null): string | null => hex && `0x${hex}`;

async function save(store: Store, source: string, result: TaintResult, run: object): Promise<void> {
  const { head } = store;
  const [next] = await head.rows<{ generation: string }>(
    'SELECT greatest(toUInt64(toUnixTimestamp64Micro(now64(6))), (SELECT max(generation) + 1 FROM log_taints)) AS generation',
  );
  const key = { source, ...next };
  const isNumbered = (await readMeta(head)).numbering !== 'unnumbered';
  const inserted = async <T>(
    table: string,
    rows: T[],
    rowOf: (row: T, place: number) => object,
  ): Promise<void> => {
    for (let at = 0; at < rows.length; at += ROWS_AN_INSERT)
      await head.insert(
        table,
        rows.slice(at, at + ROWS_AN_INSERT).map((row, place) => ({ ...key, ...rowOf(row, at + place) })),
      );
  };
  await inserted('summary_taint_ends', result.ends, ({ address, fate, wei }) => ({
    address: withPrefix(address),
    fate,
    wei: String(wei),
  }));
  await inserted('summary_taint_hops', result.hops, (each, place) => ({
    hop: each.hop,
    place,
    transaction_hash: withPrefix(each.hash),
    block_number: isNumbered ? each.block : null,
    block_timestamp: each.seconds,
    from_address: withPrefix(each.from),
    to_address: withPrefix(each.to),
    value: each.wei,
    tainted_wei: String(each.tainted),
  }));
  await head.insert('log_taints', [{ ...key, ...run, cautions: result.cautions }]);
  for (const table of ['summary_taint_ends', 'summary_taint_hops']) {
    const statement = `DELETE FROM ${table} WHERE source = {source:String} AND generation < {generation:UInt64}`;
    await head.run(statement, { params: key, settings: PATCH_DELETE });
  }
}

export async function taint(
  store: Store,
  { source, addresses }: Subject,
  options: RunOptions,
): Promise<TaintResult> {
  const { hops, period, stops, onRound, signal } = options;
  const began = Math.floor(Date.now() / 1000);
  const bare = (all: string[]): string[] => all.map((address) => address.slice(2));
  const [first, last] = [period.from, period.to].map((day) => Date.parse(day) / 1000) as [number, number];
  const followed = await Histories.open(store, signal, (histories) =>
    followEther(histories, {
      sources: bare(addresses),
      stops: bare(stops),
      hops,
      period: [first, last + 86_399],
      onRound,
    }),
  );
  const result = { ...followed, cautions: await cautionsOf(store, followed) };
  await save(store, source, result, { began, hops, first_day: period.from, last_day: period.to });
  return result;
}
