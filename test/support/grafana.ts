// Runs the dashboards' queries as Grafana and its ClickHouse plugin do, with none of the viewer's code.
import { json } from 'node:stream/consumers';
import { loadDashboards } from '#weir/viewer/dashboards.js';
import type { Frame, Panel } from '#weir/viewer/page/model.js';
import type { Space } from './stack.js';

/** Unix seconds. */
export type Range = [from: number, to: number];
export type Variables = Record<string, string>;

interface Statistics {
  statistics: { rows_read: number };
}

export const ALL_TIME: Range = [1_435_708_800, Math.floor(Date.now() / 1000) + 3600];

export const between = (from: string, to: string): Range => [Date.parse(from) / 1000, Date.parse(to) / 1000];

const percentEncoded = (text: string): string =>
  encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);

/** Variables go into the text first, so a value could hold a macro. A format that is not known here is an error. */
function expand(sql: string, [from, to]: Range, variables: Variables): string {
  return sql
    .replace(/\$\{(\w+):percentencode\}/g, (_, name: string) => percentEncoded(variables[name] ?? ''))
    .replace(/\$__timeFilter\((.*?)\)/g, `$1 >= toDateTime(${from}) AND $1 <= toDateTime(${to})`)
    .replace(/\$__timeInterval\((.*?)\)/g, 'toStartOfInterval(toDateTime($1), INTERVAL 5 second)')
    .replaceAll('$__fromTime', `toDateTime(${from})`)
    .replaceAll('$__toTime', `toDateTime(${to})`)
    .replaceAll('$__interval_s', '5')
    .replace(/\$[{\w].*/, (rest) => {
      throw new Error(`Not expanded: ${rest}`);
    });
}

export async function frameOf(
  space: Space,
  sql: string,
  range = ALL_TIME,
  variables: Variables = {},
): Promise<Frame & Statistics> {
  // The driver sends this setting with every query.
  const options = { settings: { max_execution_time: 65 } };
  return (await json(
    await space.store.reader.bytes(expand(sql, range, variables), 'JSONCompact', options),
  )) as Frame & Statistics;
}

const dashboards = loadDashboards();

/** `name` is a dashboard's title and its panel's, as in `Gas: Fees paid`. */
export function panelOf(name: string): Panel {
  const panel = dashboards
    .flatMap(({ title, panels }) => panels.filter((each) => `${title}: ${each.title}` === name))
    .at(0);
  if (!panel) throw new Error(`There is no panel ${name}`);
  return panel;
}

/** A panel's rows, each with bars between its values. */
export async function rowsOf(
  space: Space,
  name: string,
  range?: Range,
  variables?: Variables,
): Promise<string[]> {
  const frames = await Promise.all(
    panelOf(name).targets.map(({ rawSql }) => frameOf(space, rawSql, range, variables)),
  );
  return frames.flatMap(({ data }) => data.map((row) => row.join('|')));
}

/** What the plugin would choke on, or show wrongly. */
export function shapeFaults({ meta, data }: Frame, format: number): string[] {
  const types = meta.map(({ type }) => type.replace(/^Nullable\((.*)\)$/, '$1'));
  const faults = types.filter(
    (type) =>
      !/^(?:U?Int(?:8|16|32|64)|Float64|String|LowCardinality\(String\)|DateTime(?:\('UTC'\))?)$/.test(type),
  );
  if (new Set(meta.map(({ name }) => name)).size < meta.length) faults.push('a name is used twice');
  if (format !== 0) return faults;
  if (!meta[0]!.type.startsWith('DateTime') || !types.some((type) => /Int|Float/.test(type)))
    faults.push('no time or no value');
  if (data.some(([time], index) => index > 0 && time! < data[index - 1]![0]!))
    faults.push('time does not ascend');
  if (data.some(([, series]) => !series)) faults.push('a series has no name');
  return faults;
}
