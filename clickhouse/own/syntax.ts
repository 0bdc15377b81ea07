// Takes apart a query that ClickHouse has parsed and printed again, with formatQuerySingleLine. Such text has no
// comments, keywords in capitals, single spaces, strings in '…' and odd names in `…`, so only brackets need counting.
import type { Server } from '../server.js';

const QUOTED = /'(?:\\.|[^'\\])*'|`(?:\\.|[^`\\])*`/gs;
const NAME = /[A-Za-z_]\w*|`(?:\\.|[^`\\])*`/;

/** One statement as ClickHouse prints it, which can stand inside another. Anything else is ClickHouse's syntax error. */
export async function onOneLine(server: Server, query: string): Promise<string> {
  const [row] = await server.rows<{ line: string }>('SELECT formatQuerySingleLine({query:String}) AS line', {
    params: { query },
  });
  return row!.line;
}

/** As long as `sql`, with what is in quotes blanked: `f('a, b')` gives `f('____')`. */
function withoutQuoted(sql: string): string {
  return sql.replace(QUOTED, (text) => text[0] + '_'.repeat(text.length - 2) + text[0]);
}

/** The same, with what is in brackets blanked too: `f(a, b), c` gives `f(____), c`. */
export function outermost(sql: string): string {
  let depth = 0;
  return withoutQuoted(sql).replace(/[^]/g, (character) => {
    if (character === ')' || character === ']') depth--;
    const shown = depth > 0 ? '_' : character;
    if (character === '(' || character === '[') depth++;
    return shown;
  });
}

/** Cuts at each outermost match of `separator`, a global pattern. Each piece comes with the separator before it. */
export function cut(sql: string, separator: RegExp): [separator: string, piece: string][] {
  const matches = [...outermost(sql).matchAll(separator)];
  const starts = [
    ['', 0] as const,
    ...matches.map((match) => [match[0], match.index + match[0].length] as const),
  ];
  return starts.map(([before, start], at) => [before.trim(), sql.slice(start, matches[at]?.index)]);
}

/** The items of a list, such as a function's arguments. */
export function itemsOf(list = ''): string[] {
  return list === '' ? [] : cut(list, /, /g).map(([, item]) => item);
}

export const quoteName = (name: string): string => escapeBraces(`\`${name.replace(/[`\\]/g, '\\$&')}\``);

/** The name that `sql` is, if it is no more than one. Quoted or not, a name has one spelling here. */
export function nameIn(sql: string): string | undefined {
  if (!new RegExp(`^(?:${NAME.source})$`).test(sql)) return undefined;
  return sql.startsWith('`') ? sql : `\`${sql}\``;
}

/** `sum(value) AS wei` gives `sum(value)` and `` `wei` ``. */
export function splitAlias(item: string): { expression: string; alias?: string } {
  const [expression, alias] = cut(item, / AS (?=\w+$|`_*`$)/g).map(([, piece]) => piece);
  return { expression: expression!, alias: alias && nameIn(alias) };
}

/** The names in `sql`, but for those of functions. With `after`, only those that follow it. */
export function namesIn(sql: string, after = ''): string[] {
  const pattern = new RegExp(`'(?:\\\\.|[^'\\\\])*'|${after}(${NAME.source})(?![\\w(])`, 'gs');
  return [...sql.matchAll(pattern)].flatMap(([, name]) => (name ? nameIn(name)! : []));
}

/** Replaces each call of the functions that `names` matches, in any letter case. Their arguments are not searched. */
export function replaceCalls(
  sql: string,
  names: RegExp,
  replacement: (name: string, args: string[]) => string,
): string {
  const call = new RegExp(`\\b(${names.source})\\(`, 'i').exec(withoutQuoted(sql));
  if (!call) return sql;
  const opening = call.index + call[1]!.length;
  const closing = opening + outermost(sql.slice(opening)).indexOf(')');
  return (
    sql.slice(0, call.index) +
    replacement(call[1]!, itemsOf(sql.slice(opening + 1, closing))) +
    replaceCalls(sql.slice(closing + 1), names, replacement)
  );
}

/** The same SQL with no brace in its strings and names, so that no template takes `'{{rows}}'` for one of its own. */
export function escapeBraces(sql: string): string {
  return sql.replace(QUOTED, (text) => text.replaceAll('{', '\\x7B'));
}
