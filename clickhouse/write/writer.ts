import { buffer } from 'node:stream/consumers';
import { stampAt } from '../../kafka/stamp.js';
import { definitionOf, parentOf, type Dataset } from '../../schemas/datasets/index.js';
import type { Outage } from '../../support/outage.js';
import { inParallel } from '../../support/parallel.js';
import { retryIfFenced } from './intents.js';
import type { Lease } from './lease.js';
import { isList } from '../rankings/definitions.js';
import { withRankings } from '../rankings/lists.js';
import { repairInterrupted, withLease } from './repair.js';
import type { ShardRows } from '../native/columns.js';
import { judgeCalls } from '../traces/judge.js';
import type { Store } from '../store.js';
import { change, effectOf } from './merge/apply.js';
import type { OriginOf } from './merge/conflicts.js';
import { newBatchId, sumEffects, type Effect } from './effect.js';
import { insertNew } from './insert.js';
import { writeLatest } from './latest.js';
import { isMixed } from './merge/hashless.js';
import { hasRelated } from './merge/completions.js';
import { planChange, type MergeScope } from './merge/plan.js';
import { countRenumbered } from './renumbered-logs.js';
import { logRetraction, prepareRetraction, retractedCopies, slicesOf } from './retraction.js';
import { inShardSessions, script, type ShardSession } from './session.js';

export interface WriterOptions {
  /** Once this aborts, an outage is a failure and is no longer waited out. */
  giveUp?: AbortSignal;
  /** Says what each write would do to the tables as they are, and changes nothing. */
  dryRun?: boolean;
}

/** A write's place behind an earlier one. Its rows are uploaded meanwhile. */
export interface Order {
  /** Resolves when the earlier write has ended. */
  turn?: Promise<void>;
  /** Whether new rows may be stored before that, as those of another writer could be. */
  isEarly?: boolean;
}

/** A range of blocks, or what a file has lost, is removed in slices of about this many rows, which bounds memory and others' wait. */
const SLICE_ROWS = 250_000;

/**
 * Stores batches so that the tables depend on the set of messages alone, whatever fails and whoever else is
 * writing. Each write resolves once it is durable and every aggregate agrees, and is safe to repeat.
 */
export class Writer {
  /** Intents of this writer's own inserts that failed. */
  readonly #abandoned = new Set<string>();
  /** In a dry run: the key hashes of the synced rows, 8 bytes each. */
  readonly #rehearsed = new Map<Dataset, Buffer[]>();

  constructor(
    private readonly store: Store,
    private readonly outage: Outage,
    private readonly options: WriterOptions = {},
  ) {}

  /** `shardRows` are for different shards, and alike in `hashed` and `action`. */
  write(
    dataset: Dataset,
    shardRows: ShardRows[],
    originOf: OriginOf = () => undefined,
    { turn, isEarly }: Order = {},
  ): Promise<Effect> {
    const { hashed, action } = shardRows[0]!;
    const { dryRun = false } = this.options;
    const batch = newBatchId();

    const store = async (sessions: ShardSession[], isRetry: boolean): Promise<Effect> => {
      if (!isEarly || isRetry) await turn;
      const filled = sessions.filter((session) => session.rows > 0);
      const rows = filled.reduce((sum, session) => sum + session.rows, 0);
      if (rows === 0) return sumEffects();
      if (dryRun && action === 'sync') await inParallel(filled, (session) => this.#rememberKeys(session));
      if (definitionOf(dataset).keeps === 'latest') return this.#writeLatest(filled);

      let stored = 0;
      const adds = /add|sync/.test(action) && !dryRun && !isList(dataset);
      const joins = adds && (await hasRelated(filled));
      // A completion of a stored record changes that record's row.
      const isPlain = adds && !(joins && parentOf(dataset) !== dataset);
      if (isPlain && !(await isMixed(filled, 'staged', hashed))) {
        const counts = await inParallel(filled, (session) =>
          insertNew(session, batch, joins, this.#abandoned),
        );
        stored = counts.reduce((sum, count) => sum + count);
        // Asked again: of two writers that store different shapes at once, at least one then sees the other.
        if (stored === rows && !(await isMixed(filled, 'staged', hashed))) return sumEffects({ stored });
      }
      await turn;
      return sumEffects({ stored }, await this.#change(sessions, { shardRows, originOf, thorough: isRetry }));
    };
    return this.#attempt(dataset, async (sessions, isRetry) => {
      for (const { params } of sessions) params.action = action;
      const judged = await inParallel(shardRows, async (some) => {
        await sessions[some.shard]!.stage(some);
        return dataset === 'traces' ? judgeCalls(sessions[some.shard]!, dryRun) : {};
      });
      const effect = sumEffects(...judged, await store(sessions, isRetry));
      if (dataset !== 'token_transfers' || effect.stored === 0 || !shardRows.some(({ isFiled }) => isFiled))
        return effect;
      return { ...effect, renumbered: await countRenumbered(sessions.filter((session) => session.rows > 0)) };
    });
  }

  /** Takes out every copy in these blocks that was produced before `supersedes`, in Unix microseconds. */
  async removeBlocks(dataset: Dataset, [first, last]: [number, number], supersedes: number): Promise<Effect> {
    const { block } = definitionOf(dataset);
    if (!block) return sumEffects();
    const starts = await this.outage.retryThroughOutage(
      () => this.#sliceStarts(dataset, block, first, last),
      this.options.giveUp,
    );
    const effects: Effect[] = [];
    for (const [index, start] of starts.entries()) {
      const scope = {
        first: start,
        last: (starts[index + 1] ?? last + 1) - 1,
        cut: String(stampAt(supersedes)),
      };
      effects.push(
        await this.#attempt(dataset, (sessions) => {
          for (const { params } of sessions) params.action = 'remove';
          return this.#change(sessions, scope);
        }),
      );
    }
    return sumEffects(...effects);
  }

  /** Takes out every copy from these files that was produced before `supersedes`, in Unix microseconds. */
  async retract(dataset: Dataset, files: string[], supersedes: number): Promise<Effect> {
    const { store, options } = this;
    const whole = { files, retracted: String(stampAt(supersedes)), spared: this.#sortedKeys(dataset) };
    const copies = await this.#attempt(dataset, async (sessions) => {
      if (!options.dryRun) {
        await logRetraction(store, dataset, files, whole.retracted);
        // Whoever began a write before that has ended it once the lease is ours.
        await withLease(store, dataset, () => Promise.resolve());
      }
      await prepareRetraction(sessions, slicesOf({ ...whole, spared: undefined }, 1)[0]!);
      const query = `SELECT count() AS rows FROM (${retractedCopies(dataset, 'file')})`;
      return (await inParallel(sessions, (session) => session.count(query))).reduce(
        (sum, { rows }) => sum + rows!,
        0,
      );
    });
    const effects: Effect[] = [];
    for (const slice of slicesOf(whole, Math.ceil(copies / SLICE_ROWS))) {
      effects.push(
        await this.#attempt(dataset, async (sessions) => {
          await prepareRetraction(sessions, slice);
          return definitionOf(dataset).keeps === 'latest'
            ? this.#writeLatest(sessions, slice)
            : this.#change(sessions, slice);
        }),
      );
    }
    return sumEffects(...effects);
  }

  async #rememberKeys(session: ShardSession): Promise<void> {
    const { server, dataset } = session;
    // A staging script can give a row another identity.
    const { stagingScript } = definitionOf(dataset);
    const query = session.sql(
      `SELECT {{key_hash}} FROM (${stagingScript ? script(stagingScript) : 'SELECT * FROM staged'})`,
    );
    const keys = await buffer(await server.bytes(query, 'RowBinary', await session.options()));
    this.#rehearsed.set(dataset, [...(this.#rehearsed.get(dataset) ?? []), keys]);
  }

  #sortedKeys(dataset: Dataset): BigUint64Array {
    return new BigUint64Array(
      new Uint8Array(Buffer.concat(this.#rehearsed.get(dataset) ?? [])).buffer,
    ).sort();
  }

  async #sliceStarts(dataset: Dataset, block: string, first: number, last: number): Promise<number[]> {
    const rows = await this.store.head.rows<{ start: number }>(
      `SELECT toUInt32(min(range)) AS start
       FROM
       (
           SELECT range, sum(rows) OVER (ORDER BY range) - rows AS before
           FROM
           (
               SELECT intDiv(assumeNotNull(${block}), 64) * 64 AS range, count() AS rows
               FROM ${this.store.everywhere(`raw_${dataset}`)}
               WHERE ${block} BETWEEN {first:UInt32} AND {last:UInt32}
               GROUP BY range
           )
       )
       GROUP BY intDiv(before, ${SLICE_ROWS})
       ORDER BY start`,
      { params: { first, last } },
    );
    return [first, ...rows.slice(1).map(({ start }) => start)];
  }

  async #change(sessions: ShardSession[], scope: MergeScope): Promise<Effect> {
    if (this.options.dryRun) return effectOf(await planChange(sessions, scope));
    return this.#leased(sessions, scope, (lease) => change(lease, sessions, scope));
  }

  #writeLatest(sessions: ShardSession[], scope?: MergeScope): Promise<Effect> {
    const write = async (lease?: Lease): Promise<Effect> =>
      sumEffects(...(await inParallel(sessions, (session) => writeLatest(session, lease))));
    return this.options.dryRun ? write() : this.#leased(sessions, scope, write);
  }

  #leased(
    sessions: ShardSession[],
    scope: MergeScope | undefined,
    write: (lease: Lease) => Promise<Effect>,
  ): Promise<Effect> {
    const { dataset } = sessions[0]!;
    return withLease(this.store, dataset, (lease) =>
      isList(dataset) ? withRankings(lease, sessions, scope, () => write(lease)) : write(lease),
    );
  }

  /** Runs `work` in new sessions until it succeeds, repairing what each failure may have left. */
  #attempt<T>(
    dataset: Dataset,
    work: (sessions: ShardSession[], isRetry: boolean) => Promise<T>,
  ): Promise<T> {
    let attempts = 0;
    return this.outage.retryThroughOutage(
      () =>
        retryIfFenced(async () => {
          const ids = new Set(this.#abandoned);
          if (ids.size > 0) await repairInterrupted(this.store, ids);
          for (const id of ids) this.#abandoned.delete(id);
          return inShardSessions(this.store, dataset, (sessions) => work(sessions, attempts++ > 0));
        }),
      this.options.giveUp,
    );
  }
}
