// What is shown is kept in the page's address, under Grafana's names, so that it can be shared and reloaded.

export function setting(name: string): string {
  return new URLSearchParams(location.search).get(name) ?? '';
}

/** The current address with some settings changed. An empty value removes one. */
export function addressWith(changes: Record<string, string>): string {
  const search = new URLSearchParams(location.search);
  for (const [name, value] of Object.entries(changes)) {
    if (value) search.set(name, value);
    else search.delete(name);
  }
  return `/?${search.toString()}`;
}

const UNIT_SECONDS: Record<string, number> = { m: 60, h: 3600, d: 86_400, y: 365 * 86_400 };

/** Unix seconds of `now`, `now-15m` or an ISO time. A bare date at the end of a range means all of that day. */
export function secondsOf(text: string, edge: 'from' | 'to'): number {
  const [relative, amount = 0, unit = 'm'] = /^now(?:-(\d+)([mhdy]))?$/.exec(text) ?? [];
  if (relative) return Math.max(Math.ceil(Date.now() / 1000) - Number(amount) * UNIT_SECONDS[unit]!, 0);
  return Math.max(
    Math.floor(Date.parse(text) / 1000) + (edge === 'to' && text.length === 10 ? 86_399 : 0),
    0,
  );
}
