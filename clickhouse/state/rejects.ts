import { hash } from 'node:crypto';
import type { Store } from '../store.js';
import type { Position } from '../../kafka/message.js';
import type { Dataset } from '../../schemas/datasets/index.js';
import type { RejectReason } from '../../decode/reference/validate.js';

/** `invalid` broke a rule; `conflict` disagrees with a stored row; `gap` is messages lost to retention, or skipped. */
export const REJECT_KINDS = ['invalid', 'conflict', 'gap'] as const;

/** Ids in one DELETE, which travel in the request's URL. */
const IDS_AT_ONCE = 2000;

/** A row of raw_rejects. */
export interface Reject extends RejectReason {
  id: string;
  dataset: Dataset;
  kind: (typeof REJECT_KINDS)[number];
  source: string;
  line: number;
  topic: string;
  partition: number | null;
  offset: string | null;
  raw: string;
  /** JSON: the envelope with which `raw` can be read again, if it had one, and its `stamp`. */
  envelope: string;
}

/** Where a message came from. */
export interface Origin {
  dataset: Dataset;
  source: string;
  position?: Position;
}

export interface RejectDetails extends RejectReason {
  raw: string;
  line?: number;
  envelope?: string;
  /** Tells apart rejects that have the same text and are different things. */
  distinction?: string;
}

/** Its id leaves out where it was found, so the same text is one reject from any file, line or offset. */
export function createReject(kind: Reject['kind'], origin: Origin, details: RejectDetails): Reject {
  const { dataset, source, position } = origin;
  const { rule, reason, line = 0, envelope = '', distinction = '' } = details;
  const raw = details.raw.replace(/\r$/, '').toWellFormed();
  return {
    id: hash('sha256', `${dataset}\n${kind}\n${distinction}\n${raw}`).slice(0, 32),
    dataset,
    kind,
    rule,
    reason: reason.toWellFormed(),
    source: source.toWellFormed(),
    line,
    topic: position?.topic ?? '',
    partition: position?.partition ?? null,
    offset: position?.offset ?? null,
    raw,
    envelope,
  };
}

/** A reject that a retry stored stays off the list when it is sent again. After a removal it may be missing, so that ends. */
export async function forgetResolved(store: Store): Promise<void> {
  const resolved = await store.head.rows<{ id: string }>(
    'SELECT DISTINCT id FROM raw_rejects WHERE resolved',
  );
  await deleteRejects(
    store,
    resolved.map(({ id }) => id),
  );
}

export async function deleteRejects({ head }: Store, ids: string[]): Promise<void> {
  for (let at = 0; at < ids.length; at += IDS_AT_ONCE) {
    await head.run('ALTER TABLE raw_rejects DELETE WHERE id IN {ids:Array(String)}', {
      params: { ids: ids.slice(at, at + IDS_AT_ONCE) },
      settings: { mutations_sync: at + IDS_AT_ONCE < ids.length ? '0' : '1' },
    });
  }
}
