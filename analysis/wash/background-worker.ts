import { Store, type Topology } from '../../clickhouse/store.js';
import { lastWashOptions, updateWash } from './wash.js';

export interface WashTask {
  topology: Topology;
  database: string;
  idleFactor: number;
}

export default async function run({ topology, database, idleFactor }: WashTask): Promise<void> {
  const store = new Store(topology, database);
  try {
    await updateWash(store, await lastWashOptions(store), idleFactor);
  } finally {
    await store.close();
  }
}
