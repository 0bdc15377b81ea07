import { errorType } from '#weir/clickhouse/errors.js';
import { Api } from '#weir/viewer/api.js';
import { loadDashboards } from '#weir/viewer/dashboards.js';
import type { Dashboard, Frame } from '#weir/viewer/page/model.js';
import type { Space } from '../test/support/stack.js';
import { median, quantile, rounded, timed } from './measure.js';

export interface PanelTimes {
  samples: number;
  /** Of the panels' own 95th percentiles, in milliseconds. */
  medianP95: number;
  worstP95: number;
  worst: string;
  panels: number;
  /** The panels that are over 100 ms. */
  slow: Record<string, number>;
  over100: number;
  over300: number;
  over500: number;
}

/** A panel that reaches the viewer's limit of a minute counts as taking that long. */
function unlessTimeout(error: unknown): void {
  if (errorType(error) !== 'TIMEOUT_EXCEEDED') throw error;
}

/** Milliseconds for each panel of a dashboard over all time, as the viewer asks: in turn, or else all at once. */
export async function askPage(
  space: Space,
  { uid, panels, templating, notes }: Dashboard,
  variables: Record<string, string> = {},
  atOnce = false,
): Promise<[title: string, ms: number][]> {
  const api = new Api(space.store);
  const search = {
    dashboard: uid,
    from: '1435708800',
    to: String(Math.ceil(Date.now() / 1000)),
    ...variables,
  };
  const ask = (what: object): Promise<Frame> =>
    api.frame(new URLSearchParams({ ...search, ...what }), new AbortController().signal);
  const times: Promise<[string, number]>[] = [];
  for (const { name } of templating!.list!.filter(({ type }) => type === 'query')) {
    const [seconds, { data }] = await timed(() => ask({ variable: name }));
    Object.assign(search, { [`var-${name}`]: String(data[0]?.[0] ?? '') });
    if (!notes.includes(name))
      times.push(Promise.resolve([`${uid}: the choices of ${name}`, seconds * 1000]));
  }
  for (const { id, title, targets } of panels) {
    const asking = timed(() =>
      Promise.all(targets.map((_, target) => ask({ panel: id, target }).catch(unlessTimeout))),
    );
    times.push(asking.then(([seconds]) => [`${uid}: ${title}`, seconds * 1000]));
    if (!atOnce) await asking;
  }
  return Promise.all(times);
}

/** The pages about one address, scam, token or transaction, which read rows. pages.ts times those. */
const LOOK_UPS = /^weir-(?:address|scam|token|transaction)$/;

/** Asks for every other panel in turn, for as long as `again` says. */
export async function panelTimes(space: Space, again: (passes: number) => boolean): Promise<PanelTimes> {
  const times = new Map<string, number[]>();
  let passes = 0;
  do {
    for (const dashboard of loadDashboards().filter(({ uid }) => !LOOK_UPS.test(uid)))
      for (const [title, ms] of await askPage(space, dashboard))
        times.set(title, [...(times.get(title) ?? []), ms]);
  } while (again(++passes));
  const p95 = [...times]
    .map(([title, values]) => ({ title, ms: quantile(values, 0.95) }))
    .sort((a, b) => b.ms - a.ms);
  const over = (limit: number): number => p95.filter(({ ms }) => ms > limit).length;
  return {
    samples: passes,
    medianP95: rounded(median(p95.map(({ ms }) => ms))),
    worstP95: rounded(p95[0]!.ms),
    worst: p95[0]!.title,
    panels: p95.length,
    slow: Object.fromEntries(p95.slice(0, over(100)).map(({ title, ms }) => [title, rounded(ms)])),
    over100: over(100),
    over300: over(300),
    over500: over(500),
  };
}
