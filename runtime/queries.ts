import { readMeta } from '../clickhouse/state/meta.js';
import { repairInterrupted } from '../clickhouse/write/repair.js';
import { log } from '../support/log.js';
import { runningInstances } from './instances.js';
import type { Database, Runtime } from './runtime.js';

/** With only the demo running and nothing else ever loaded, the demo is what a newcomer is asking about. */
export async function preferRunningDemo(runtime: Runtime): Promise<void> {
  const { settings } = runtime;
  if (settings.demo || settings.database || !runningInstances(settings).some(({ demo }) => demo)) return;
  if ((await readMeta((await runtime.connect()).head)).version) return;
  log.info('This is the synthetic demo: it is running here, and no data of your own has been loaded.');
  settings.demo = true;
}

/** The database for a command that answers from it, with what a crash left behind repaired first. */
export async function openForReading(runtime: Runtime): Promise<Database> {
  await preferRunningDemo(runtime);
  const database = await runtime.database();
  await repairInterrupted(database.store);
  return database;
}
