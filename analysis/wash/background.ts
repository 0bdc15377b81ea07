import { Piscina } from 'piscina';
import { lastGeneration } from './generations.js';
import { isOutage } from '../../clickhouse/errors.js';
import type { Store } from '../../clickhouse/store.js';
import { inBackground } from '../../support/background.js';
import type { WashTask } from './background-worker.js';

/** The search gets at most about a tenth of the time. */
const IDLE_FACTOR = 10;

/** Keeps the wash views current, on a thread of its own so that heartbeats and inserts never wait for it. */
export async function keepWashCurrent(store: Store, signal: AbortSignal): Promise<void> {
  const filename = new URL('background-worker.js', import.meta.url).href;
  const pool = new Piscina({ filename, minThreads: 0, maxThreads: 1, idleTimeout: 30_000 });
  const task: WashTask = { topology: store.topology, database: store.database, idleFactor: IDLE_FACTOR };
  const search = async (): Promise<void> => {
    const last = await lastGeneration(store, 'wash');
    if (!last || last.age_seconds >= last.seconds * IDLE_FACTOR) await pool.run(task, { signal });
  };
  await inBackground('The search for wash trading', 3000, signal, search, isOutage);
  await pool.destroy();
}
