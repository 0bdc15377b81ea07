import { NO_TIME } from '../../schemas/values/stand-ins.js';
import { pause } from '../../support/time.js';
import type { Chunk } from '../chunk.js';
import { Progress } from '../progress.js';
import type { Publisher } from '../publish/publisher.js';
import { SyntheticChain, type Generated } from './chain.js';
import { monthStart } from './months.js';
import { listingOf } from './scams.js';

export const DEMO_SECONDS = 60;
const DEMO_CHAIN = { transactions: 400_000, seed: 1, receipts: true, sweeps: true, modern: true };
/** In the order in which a month's are sent. Each keeps a message under the broker's limit. */
const ROWS_A_MESSAGE: Record<Generated, number> = {
  labels: 500,
  prices: 500,
  scams: 500,
  contracts: 100,
  tokens: 500,
  blocks: 500,
  transactions: 1000,
  token_transfers: 1000,
  traces: 1500,
  withdrawals: 1000,
};
const PLAYED = Object.keys(ROWS_A_MESSAGE) as Generated[];

function* monthChunks(
  chain: SyntheticChain,
  index: number,
  lines: Record<Generated, number>,
): Generator<Chunk> {
  // A scam is listed as active when it starts, and listed again when it is over.
  const listings = chain.scams.flatMap((scam) => {
    if (scam.firstMonth === index) return [listingOf(scam, 'Active')];
    return scam.lastMonth + 1 === index && scam.status !== 'Active' ? [listingOf(scam)] : [];
  });
  for (const dataset of PLAYED) {
    const isScams = dataset === 'scams';
    const rows = isScams
      ? listings.map((listing) => JSON.stringify(listing))
      : [...chain.rows(dataset, chain.plan.months[index]!)];
    const form = isScams
      ? { format: 'json' as const }
      : { format: 'csv' as const, columns: chain.columns(dataset) };
    const own = dataset === 'traces' && { layout: 'etl-traces', times: { '*': String(NO_TIME) } };
    while (rows.length > 0) {
      const some = rows.splice(0, ROWS_A_MESSAGE[dataset]);
      const envelope = { layout: dataset, source: 'synthetic demo', line: lines[dataset], ...form, ...own };
      lines[dataset] += some.length;
      yield { dataset, envelope, rows: some.length, value: Buffer.from(`${some.join('\n')}\n`) };
    }
  }
}

/** Plays the demo's chain, all datasets month by month, in about `seconds`. */
export async function playDemo(publisher: Publisher, seconds: number, signal: AbortSignal): Promise<void> {
  const chain = new SyntheticChain(DEMO_CHAIN);
  const { months } = chain.plan;
  const lines = Object.fromEntries(PLAYED.map((dataset) => [dataset, 1])) as Record<Generated, number>;
  const started = performance.now();
  const progress = new Progress();
  try {
    for (const { index } of months) {
      progress.label = `synthetic ${new Date(monthStart(index) * 1000).toISOString().slice(0, 7)}`;
      const chunks = [...monthChunks(chain, index, lines)];
      for (const [sent, chunk] of chunks.entries()) {
        progress.share = (index + sent / chunks.length) / months.length;
        await pause(Math.max(started + progress.share * seconds * 1000 - performance.now(), 0), signal);
        if (signal.aborted) return;
        await publisher.send(chunk, (rows) => (progress.rows += rows));
      }
    }
  } finally {
    progress.stop();
    await publisher.flush();
  }
}
