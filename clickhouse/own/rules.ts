// Which queries can be kept exactly. A correction or a removal takes a row's part out of a total again, so that part
// must depend on the row alone, be the same at any time, and be something that can be subtracted.
import { DATASETS, definitionOf, type Dataset } from '../../schemas/datasets/index.js';
import { UsageError, WeirError } from '../../support/errors.js';
import { errorType } from '../errors.js';
import type { Server } from '../server.js';

export const SUMS = /count|countIf|sum|sumIf/;

/** The stored traces have no view of their own. */
const SUMMED = DATASETS.filter(
  (dataset) => definitionOf(dataset).aggregates.length > 0 && dataset !== 'traces',
);
const ON_TOP = 'in a second view over the aggregate, defined without --aggregate';

export function refuse(reason: string, nearest: string): never {
  throw new UsageError(`This query cannot be kept exactly: ${reason}.`, `${nearest}.`);
}

function refuseAggregateFunction(name: string): never {
  if (/^(?:uniq|.*Distinct)/.test(name))
    refuse(
      `${name} counts distinct values, and cannot tell whether a row that is taken out was the last with its value`,
      `Add that value to GROUP BY, with count(). Then count the aggregate's rows ${ON_TOP}`,
    );
  if (/^avg/.test(name))
    refuse(`${name} is no sum`, 'Write sum(x) / count(x), which is divided as it is read');
  refuse(
    `a row cannot be taken out of ${name} again, as it can of count, countIf, sum and sumIf`,
    `Add its argument to GROUP BY, with count(). Then take ${name} ${ON_TOP}`,
  );
}

/** Every supported ClickHouse tells this in one place only: its query cache refuses such functions, even unused ones. */
async function varies(reader: Server, name: string): Promise<boolean> {
  // This one is listed there for making several rows of one, which it does alike each time.
  if (name === 'arrayJoin') return false;
  const settings = {
    use_query_cache: 1,
    enable_reads_from_query_cache: 0,
    query_cache_nondeterministic_function_handling: 'throw',
  } as const;
  return reader.rows(`WITH ${name}() AS unused SELECT 1`, { settings }).then(
    () => false,
    (error: unknown) =>
      errorType(error) === 'QUERY_CACHE_USED_WITH_NONDETERMINISTIC_FUNCTIONS' ||
      Promise.reject(error as Error),
  );
}

/** Refuses what ClickHouse's analysis of the query shows cannot be kept. Returns the dataset that it reads. */
export async function checkQueryTree(reader: Server, query: string): Promise<Dataset> {
  // Later passes would rewrite some functions as others.
  const lines = await reader.rows<{ explain: string }>(`EXPLAIN QUERY TREE passes = 1 ${query}`);
  const tree = lines.map(({ explain }) => explain).join('\n');
  const nodes = (pattern: string): string[] =>
    [...tree.matchAll(new RegExp(`^ *${pattern}`, 'gm'))].map(([line, part]) => part ?? line);
  const functions = (type: string): string[] => [
    ...new Set(nodes(`FUNCTION id: \\d+, (?:alias: .*, )?function_name: (\\w+), function_type: ${type}`)),
  ];

  const tables = nodes('TABLE(?:_FUNCTION)? id: .*name: (.*?)(?:, final: .*)?$');
  if (tables.length > 1 || nodes('(?:CROSS_)?JOIN id').length > 0)
    refuse(
      `it joins or looks into several tables (${tables.join(', ')}), and a change in one would alter what the other's rows added`,
      `Write the values out, as in IN ('0x…', '0x…'). Or group by the column that links them, and join ${ON_TOP}`,
    );
  if (nodes('(?:QUERY|UNION) id').length > 1)
    refuse(
      'it has a subquery or a UNION',
      `Define an aggregate for each innermost query. Combine them ${ON_TOP}`,
    );
  const dataset = SUMMED.find((each) => tables[0] === `${reader.database}.${each}`);
  if (!dataset)
    refuse(
      `it reads ${tables[0]}, and aggregates are kept by the time of the rows in ${SUMMED.join(', ')}`,
      "Read one of those: transactions has its receipts' columns too. Or leave out --aggregate, for a view that is worked out as it is read",
    );

  for (const name of functions('window'))
    refuse(`${name}() OVER depends on other rows`, `Keep the counts and sums, and use OVER ${ON_TOP}`);
  for (const name of functions('aggregate'))
    if (!new RegExp(`^(?:${SUMS.source})$`, 'i').test(name)) refuseAggregateFunction(name);
  if (!(await varies(reader, 'now')))
    throw new WeirError(
      'This ClickHouse does not tell which functions vary from one call to the next, so the query cannot be checked.',
      "Turn on the server's query cache, which is what tells that. Nothing is read from the cache.",
    );
  for (const name of functions('ordinary'))
    if (await varies(reader, name))
      refuse(
        `${name}() can give another value when the same row is taken out`,
        `Write a constant. Or group by toDate(${definitionOf(dataset).time}) or the like, and use ${name}() ${ON_TOP}`,
      );
  return dataset;
}

/** `clause` is in capitals, as `WITH TOTALS`. */
export function refuseClause(clause: string): never {
  refuse(
    `an aggregate cannot have ${clause}`,
    `It can have WITH, ARRAY JOIN, WHERE, GROUP BY, HAVING, ORDER BY and LIMIT. Put the rest ${ON_TOP}`,
  );
}
