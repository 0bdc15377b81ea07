// The outages that this process meets, for the Pipeline page.
import { outageEvents, type OutageReport } from '../../support/outage.js';
import { endsWithin, pause } from '../../support/time.js';
import type { Store } from '../store.js';

/** `pipeline_outages` takes an outage that has not been renewed for a minute as over. */
const RENEW_MS = 5000;

/** Keeps `log_outages` current until the function that it returns is called. ClickHouse's own are written once it is back. */
export function recordOutages({ head }: Store): () => Promise<unknown> {
  const unwritten = new Map<string, OutageReport>();
  const note = (report: OutageReport): void =>
    void unwritten.set(`${report.service} ${report.began}`, report);
  const write = async (): Promise<void> => {
    const reports = [...unwritten];
    if (reports.length === 0) return;
    const rows = reports.map(([, { service, reason, began, ended }]) => ({
      service,
      reason,
      began: (began / 1000).toFixed(3),
      seen: ((ended ?? Date.now()) / 1000).toFixed(3),
      ended: ended !== undefined,
    }));
    await head.insert('log_outages', rows);
    for (const [key, { ended }] of reports) if (ended) unwritten.delete(key);
  };
  const stopped = new AbortController();
  outageEvents.on('changed', note);
  const writing = (async () => {
    while (!stopped.signal.aborted) {
      await pause(RENEW_MS, stopped.signal);
      // What could not be written is still there the next time.
      await write().catch(() => undefined);
    }
  })();
  return () => {
    outageEvents.off('changed', note);
    stopped.abort();
    return endsWithin(writing, 2000);
  };
}
