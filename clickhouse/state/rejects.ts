import { hash } from 'node:crypto';
import type { Position } from '../../kafka/message.js';
import type { Dataset } from '../../schemas/datasets/index.js';
import type { RejectReason } from '../../decode/reference/validate.js';

/** `invalid` broke a rule; `conflict` disagrees with a stored row; `gap` is messages lost to retention. */
export const REJECT_KINDS = ['invalid', 'conflict', 'gap'] as const;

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
