import { freeBytes } from '../local/faults.js';
import type { Source } from '../producers/sources/source.js';
import { log } from '../support/log.js';
import { formatBytes } from '../support/text.js';
import type { Route } from './route.js';
import { dataDirOf, type Settings } from './settings.js';

/** The least share of their size that sources take in ClickHouse, and on topics that are compressed. */
const PACKED = 0.25;

/** Says so when the sources will clearly not fit in the data directory. */
export function warnOfSpace(settings: Settings, { cluster, store }: Route, sources: Source[]): void {
  const bytes = sources.reduce((sum, { size = 0 }) => sum + size, 0);
  const tables = store && !settings.clickhouseUrl ? bytes * PACKED : 0;
  const sent =
    cluster && !settings.kafkaBrokers ? bytes * (cluster.settings.compression === 'none' ? 1 : PACKED) : 0;
  const topics = Math.min(sent, settings.retention ?? Infinity);
  const dataDir = dataDirOf(settings);
  const free = tables + topics > 0 ? freeBytes(dataDir) : Infinity;
  if (tables + topics <= free) return;
  const inKafka = topics > 0 ? `, ${formatBytes(topics)} of it for Kafka's copy` : '';
  const retention = `--retention ${Math.max(Math.floor(Math.min((free - tables) / 4, 2e9) / 1e6), 1)}MB`;
  log.warn(
    `This load needs at least ${formatBytes(tables + topics)}${inKafka}, and the disk of ${dataDir} has ${formatBytes(free)} free. ` +
      (tables < free
        ? `Stop it and add ${retention}, which deletes messages once they are stored.`
        : `Even with --retention, the tables will not fit: free some space, or name another --data-dir.`),
  );
}
