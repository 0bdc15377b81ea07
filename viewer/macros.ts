/** Unix seconds. */
export interface Range {
  from: number;
  to: number;
}

const INTERVALS = [1, 2, 5, 10, 30, 60, 300, 900, 3600, 21_600, 86_400, 604_800, 2_592_000];
const MAX_POINTS = 200;

/**
 * Expands the ClickHouse plugin's macros, with bars of at least `least` seconds. Variables become bound parameters,
 * so their values stay values.
 */
export function expandQuery(
  rawSql: string,
  { from, to }: Range,
  valueOf: (variable: string) => string,
  least = 1,
): { query: string; params: Record<string, string> } {
  const interval =
    INTERVALS.find((seconds) => seconds >= least && (to - from) / seconds <= MAX_POINTS) ?? INTERVALS.at(-1)!;
  const macros: Record<string, (column: string) => string> = {
    fromTime: () => `toDateTime(${from})`,
    toTime: () => `toDateTime(${to})`,
    timeFilter: (column) => `${column} >= toDateTime(${from}) AND ${column} <= toDateTime(${to})`,
    timeInterval: (column) => `toStartOfInterval(toDateTime(${column}), INTERVAL ${interval} second)`,
    interval_s: () => String(interval),
  };
  const params: Record<string, string> = {};
  const query = rawSql
    .replace(/\$__(\w+)(?:\(([^()]*)\))?/g, (_, name: string, column = '') => {
      if (!Object.hasOwn(macros, name)) throw new Error(`The viewer does not know the macro $__${name}.`);
      return macros[name]!(column as string);
    })
    .replace(/decodeURLComponent\('\$\{(\w+):percentencode\}'\)/g, (_, name: string) => {
      params[name] = valueOf(name);
      return `{${name}:String}`;
    });
  return { query, params };
}
