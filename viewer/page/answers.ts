// What weir has answered for the URL. This is all that the page holds besides the URL.
import { isNumberType } from '../../support/csv.js';
import { Client, Unavailable } from './client.js';
import type { Cause, Dashboard, Frame, Panel, Site } from './model.js';
import { rangeFault, rangeOf } from './range.js';
import { promptFor } from './search.js';
import { isPageNumber, setting } from './url.js';

export type PanelAnswer = { url: string } & (
  { state: 'drawn'; frames: Frame[] } | { state: 'empty' | 'absent' | 'error'; text: string }
);

export interface Answers {
  site?: Site;
  /** What the rest is about. Another address's figures must not stand under this one's name. */
  subject: string;
  /** By variable, its choices and their labels. */
  choices: Map<string, [value: string, label: string][]>;
  /** By variable, the months that its panels count beyond the range. */
  months: Map<string, string>;
  panels: Map<number, PanelAnswer>;
  /** When the latest refresh that ended was begun, in milliseconds. */
  asked?: number;
  problem: string;
}

export const noAnswers = (site?: Site): Answers => ({
  site,
  subject: subjectOfUrl(),
  choices: new Map(),
  months: new Map(),
  panels: new Map(),
  problem: '',
});

export function subjectOfUrl(): string {
  const isSubject = (name: string): boolean =>
    /^(?:dashboard|database|var-(?!ring|contract|topic))/.test(name) && !isPageNumber(name);
  const names = [...new URLSearchParams(location.search).keys()].filter(isSubject).sort();
  // On Tokens the token is only a choice.
  return JSON.stringify(
    names
      .filter((name) => name !== 'var-token' || setting('dashboard') === 'weir-token')
      .map((name) => [name, setting(name)]),
  );
}

export function dashboardOf({ dashboards }: Site): Dashboard {
  return dashboards.find(({ uid }) => uid === setting('dashboard')) ?? dashboards[0]!;
}

export function usesRange({ panels }: Dashboard): boolean {
  return panels.some(({ targets }) => targets[0]!.rawSql.includes('$__'));
}

export function choiceVariables({ templating, notes }: Dashboard): { name: string; label: string }[] {
  return (templating?.list ?? []).filter(({ type, name }) => type === 'query' && !notes.includes(name));
}

/** The chosen value of a variable, which is its first choice unless the URL has one. */
export function chosenOf({ choices }: Answers, name: string): string {
  return setting(`var-${name}`) || (choices.get(name)?.[0]?.[0] ?? '');
}

/** What the server needs for any query of this dashboard: the range in seconds, and the variables. */
export function searchOf(dashboard: Dashboard, answers: Answers): Record<string, string> {
  const { from, to } = usesRange(dashboard) ? rangeOf(dashboard) : { from: 0, to: 0 };
  const search: Record<string, string> = { dashboard: dashboard.uid, from: String(from), to: String(to) };
  for (const { name } of dashboard.templating?.list ?? [])
    if (chosenOf(answers, name)) search[`var-${name}`] = chosenOf(answers, name);
  return search;
}

/** A chart's bars can all be gaps. */
function isEmpty({ type }: Panel, { meta, data }: Frame): boolean {
  const isChart = type === 'barchart' || type === 'timeseries';
  return data.every((row) =>
    row.every((value, at) => value === null || (isChart && !isNumberType(meta[at]!.type))),
  );
}

type Ask = (what: Record<string, string>) => Promise<Frame>;

async function whyEmpty({ id, empty, paging }: Panel, { loaded }: Site, ask: Ask): Promise<Cause> {
  const missing = empty?.needs.filter((dataset) => !loaded.includes(dataset)) ?? [];
  if (missing.length > 0) {
    const names = new Intl.ListFormat('en', { type: 'disjunction' }).format(missing).replace('_', ' ');
    return { says: `No ${names} are loaded. Add them with \`weir ingest FOLDER\`` };
  }
  for (const [index, cause] of (empty?.unless ?? []).entries())
    if ((await ask({ panel: String(id), cause: String(index) })).data.length > 0) return cause;
  if (paging && Number(setting(`var-${paging.variable}`)) > 1)
    return { says: 'The list ends before this page' };
  return { says: empty?.otherwise ?? 'No data in this range' };
}

async function askPanel(panel: Panel, site: Site, ask: Ask): Promise<PanelAnswer> {
  const url = location.search;
  try {
    const frames = await Promise.all(
      panel.targets.map((_, target) => ask({ panel: String(panel.id), target: String(target) })),
    );
    if (!isEmpty(panel, frames[0]!)) return { url, state: 'drawn', frames };
    const { says, hides } = await whyEmpty(panel, site, ask);
    return { url, state: hides ? 'absent' : 'empty', text: says };
  } catch (error) {
    if (error instanceof Unavailable) throw error;
    return { url, state: 'error', text: (error as Error).message };
  }
}

/** Asks for everything on the page, and calls `take` with each change to make to the answers. */
export async function askAll(
  client: Client,
  answers: Answers,
  take: (change: () => unknown) => void,
): Promise<void> {
  const site = await client.ask<Site>('site', { address: setting('var-address') || setting('var-token') });
  take(() => (answers.site = site));
  const dashboard = dashboardOf(site);
  if (promptFor(dashboard) || (usesRange(dashboard) && rangeFault(dashboard))) return;

  const search = searchOf(dashboard, answers);
  const ask: Ask = (what) => client.ask<Frame>('frame', { ...search, ...what });
  // No figure is shown before the months that it counts.
  const notes = [...new Set(dashboard.panels.flatMap(({ counts }) => counts?.name ?? []))];
  const months = await Promise.all(
    notes.map(async (name) => [name, String((await ask({ variable: name })).data[0]![0])] as const),
  );
  for (const { name } of choiceVariables(dashboard)) {
    const { data } = await ask({ variable: name });
    take(() =>
      answers.choices.set(
        name,
        data.map(([value, label = value]) => [String(value), String(label)]),
      ),
    );
    search[`var-${name}`] = chosenOf(answers, name);
  }
  take(() => (answers.months = new Map(months.filter(([, text]) => text.startsWith('All of')))));
  await Promise.all(
    dashboard.panels.map(async (panel) => {
      const answer = await askPanel(panel, site, ask);
      take(() => answers.panels.set(panel.id, answer));
    }),
  );
}
