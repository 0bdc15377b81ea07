// The rejects table is weir's dead-letter queue. This lists it, and redrives it.
import { readChain } from '../clickhouse/state/chain.js';
import { lastRemoval } from '../clickhouse/state/loaded-files.js';
import { deleteRejects, type Reject } from '../clickhouse/state/rejects.js';
import type { Store } from '../clickhouse/store.js';
import { headerOf } from '../kafka/message.js';
import { stampAt } from '../kafka/stamp.js';
import { ReferenceDecoder } from '../decode/reference/decoder.js';
import type { Envelope } from '../schemas/envelope.js';
import type { Conventions } from '../schemas/values/conventions.js';
import type { Pipeline } from './pipeline.js';

/** Each part narrows the rejects; `source` and `reason` match anywhere in the text. */
export interface RejectFilter {
  dataset?: string;
  kind?: string;
  source?: string;
  reason?: string;
}

/** Lists the rejects that match, or counts them by rule. */
export function queryRejects<Row>(
  store: Store,
  query: 'list' | 'count',
  columns: string,
  filter: RejectFilter,
  limit = Number.MAX_SAFE_INTEGER,
): AsyncGenerator<Row[]> {
  const { dataset = '', kind = '', source = '', reason = '' } = filter;
  const rejects = store.sql('consumers/sql/select_rejects.sql', { columns });
  const queries = {
    list: `${rejects} ORDER BY source, line, partition, offset LIMIT {limit:UInt64}`,
    count: `SELECT count() AS rejects, dataset, kind, rule FROM (${rejects}) GROUP BY ALL ORDER BY rejects DESC, rule`,
  };
  return store.head.streamRows<Row>(queries[query], {
    params: { dataset, kind, source, reason, limit },
  });
}

/**
 * Reads invalid rows again, with this weir's rules and the given conventions. Those that now pass are stored,
 * and only then leave the list.
 */
export async function retryRejects(
  pipeline: Pipeline,
  run: string,
  filter: RejectFilter,
  conventions: Conventions,
): Promise<{ tried: number; passed: number }> {
  const { store } = pipeline;
  const chain = await readChain(store.head);
  const counts = { tried: 0, passed: 0 };
  let passed: (Reject & { rejected_at: string; resolved: 1 })[] = [];
  const resolve = async (): Promise<void> => {
    await pipeline.drain();
    // A removal since the reject may have overruled its row, which must then be listed if it is sent again.
    const removedAt = await lastRemoval(store);
    const later = passed.filter(({ rejected_at }) => rejected_at > removedAt);
    if (later.length > 0) await store.head.insert('raw_rejects', later);
    await deleteRejects(
      store,
      passed.flatMap(({ id, rejected_at }) => (rejected_at > removedAt ? [] : id)),
    );
    counts.passed += passed.length;
    passed = [];
  };
  for await (const rejects of queryRejects<Reject & { rejected_at: string }>(store, 'list', '*', {
    ...filter,
    kind: 'invalid',
  })) {
    for (const reject of rejects) {
      counts.tried++;
      const { stamp, ...kept } = JSON.parse(reject.envelope || '{}') as Envelope & { stamp?: string };
      const envelope = kept.format ? { ...kept, ...conventions } : undefined;
      let fails = Boolean(chain && envelope?.chain && envelope.chain !== chain);
      Object.assign(new ReferenceDecoder(reject.dataset), { chain }).decode(reject.raw, envelope, {
        row: () => undefined,
        reject: () => (fails = true),
      });
      if (fails) continue;
      await pipeline.room();
      const timestamp = Date.parse(`${reject.rejected_at}Z`);
      pipeline.push([
        {
          dataset: reject.dataset,
          value: Buffer.from(reject.raw),
          header: envelope && headerOf(envelope),
          run,
          timestamp,
          // As it was first sent, so that it does not undo what was produced since.
          stamp: stamp ? BigInt(stamp) : stampAt(timestamp * 1000) + BigInt(counts.tried),
        },
      ]);
      passed.push({ ...reject, resolved: 1 });
    }
    if (passed.length >= 10_000) await resolve();
  }
  await resolve();
  return counts;
}
