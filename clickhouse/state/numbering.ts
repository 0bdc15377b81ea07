// A database's transactions all have block numbers, or none has: one payment would otherwise count twice, and a receipt
// would never find its transaction. The first to come decides.
import { parentOf, type Dataset } from '../../schemas/datasets/index.js';
import { exclusively } from '../exclusive.js';
import type { Store } from '../store.js';
import { readMeta, type Numbering } from './meta.js';

/** Undefined for records that go with either. */
export function numberingOf(
  dataset: Dataset,
  envelope: { unnumbered?: boolean } | undefined,
): Numbering | undefined {
  if (parentOf(dataset) !== 'transactions') return undefined;
  return envelope?.unnumbered ? 'unnumbered' : 'numbered';
}

/** Undefined while either may come. Earlier releases noted none, so only `unnumbered` asks what they stored. */
export async function readNumbering(store: Store, wanted: Numbering): Promise<Numbering | undefined> {
  const { numbering } = await readMeta(store.head);
  if (numbering || wanted === 'numbered') return numbering;
  const stored = ['raw_transactions', 'raw_receipts'].map(
    (table) => `(SELECT 1 FROM ${store.everywhere(table)} LIMIT 1)`,
  );
  return (await store.head.rows(stored.join(' UNION ALL '))).length > 0 ? 'numbered' : undefined;
}

/** Gives the database this numbering unless it has one. Returns the one that it then has. */
export async function claimNumbering(store: Store, numbering: Numbering): Promise<Numbering> {
  const claim = `INSERT INTO log_meta SELECT 'numbering', {numbering:String}
                 WHERE (SELECT count() FROM log_meta WHERE key = 'numbering') = 0`;
  await exclusively(store.head, 'numbering', (queryId) =>
    store.head.run(claim, { queryId, params: { numbering } }),
  );
  return (await readMeta(store.head)).numbering!;
}
