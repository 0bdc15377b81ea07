// What a program can rely on, as a list of names. A later release may only add to it.
import { waitUntil } from '#weir/support/time.js';
import { Command } from '../support/command.js';
import type { Space } from '../support/stack.js';

const all = (text: string, pattern: RegExp): string[] => [...text.matchAll(pattern)].map(([, name]) => name!);

/** Commands, flags with their arguments and choices, and variables, from the help of the package at `root`. */
export async function commandLine(root: string, command: string[] = []): Promise<string[]> {
  const { stdout } = await new Command([...command, '--help'], {}, root).succeeded();
  const [help = ''] = stdout.split('\nExamples:');
  const [options = '', commands = ''] = help.split('\nCommands:');
  const names = [['weir', ...command].join(' ')];
  for (const entry of options.split(/\n(?= {2}-)/).slice(1)) {
    const text = entry.replace(/\s+/g, ' ');
    const flag = `${names[0]} ${/--[\w-]+/.exec(text)![0]}${/--[\w-]+ </.test(text) ? ' VALUE' : ''}`;
    const choices = all(/choices: (.*?)(?:default|env|\))/.exec(text)?.[1] ?? '', /"(.*?)"/g);
    names.push(flag, ...[...choices, ...all(text, /env: (\w+)/g)].map((each) => `${flag} ${each}`));
  }
  for (const name of all(commands, /^ {2}(\w+)/gm))
    if (name !== 'help') names.push(...(await commandLine(root, [...command, name])));
  return names;
}

/** The path and type of every member of a JSON value. */
export function keysOf(value: unknown, path: string): string[] {
  if (typeof value !== 'object' || value === null) return [`${path}: ${typeof value}`];
  return Object.entries(value).flatMap(([key, member]) =>
    keysOf(member, Array.isArray(value) ? `${path}[]` : `${path}.${key}`),
  );
}

/** What the viewer and the monitor of a running `weir up` answer. */
export async function routes(up: Command): Promise<string[]> {
  const [viewer, monitor] = await Promise.all(
    [/Dashboards +(\S+)/, /Metrics are at (\S+)\/metrics/].map((pattern) => up.printed(pattern)),
  );
  const names: string[] = [];
  const get = async (origin: string | undefined, path: string): Promise<string> => {
    const response = await fetch(origin + path, { redirect: 'manual', headers: { Connection: 'close' } });
    names.push(`GET ${path}: ${response.status}`);
    return response.text();
  };
  for (const path of ['/', '/play']) await get(viewer, path);
  const site = JSON.parse(await get(viewer, '/api/site')) as { dashboards: { uid: string }[] };
  names.push(...Object.keys(site).map((key) => `site.${key}`));
  for (const { uid } of site.dashboards) {
    const frame = await get(viewer, `/api/frame?dashboard=${uid}&panel=2&from=0&to=4000000000`);
    names.push(...Object.keys(JSON.parse(frame) as object).map((key) => `frame.${key}`));
  }
  await get(monitor, '/healthz');
  const isReady = async (): Promise<boolean> => (await fetch(`${monitor}/readyz`)).ok;
  if (await waitUntil(isReady, 60_000)) names.push('GET /readyz: 200');
  names.push(...all(await get(monitor, '/metrics'), /^# TYPE (weir_.*)/gm));
  return names;
}

export interface View {
  name: string;
  columns: string[];
  types: string[];
}

export async function viewsOf({ query }: Space): Promise<View[]> {
  return (await query(
    `SELECT table AS name, groupArray(c.name) AS columns, groupArray(type) AS types FROM system.columns AS c
     WHERE database = currentDatabase()
       AND table IN (SELECT name FROM system.tables WHERE database = currentDatabase() AND engine = 'View')
     GROUP BY table`,
  )) as unknown as View[];
}
