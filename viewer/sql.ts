// Runs the query of the SQL page.
import { ClickHouseError } from '@clickhouse/client';
import { errorType, explainQuery, isOutage } from '../clickhouse/errors.js';
import { runningResult } from '../clickhouse/result.js';
import type { Store } from '../clickhouse/store.js';
import { messageOf, WeirError } from '../support/errors.js';
import { LIMITS, type Failure, type Result } from './page/sql/model.js';

/** The characters of `query` that ClickHouse's message is about. */
function placeOf(query: string, message: string): Failure['place'] {
  const position = /^Syntax error.*?failed at position (\d+)/.exec(message)?.[1];
  if (position) {
    // ClickHouse counts bytes, from 1.
    const from = Buffer.from(query)
      .subarray(0, Number(position) - 1)
      .toString().length;
    return { from, to: from + /^(?:\w+|\S|)/u.exec(query.slice(from))![0].length };
  }
  const [, quoted, bare] =
    /(?:[Ii]dentifier|Column|with name) [`'](?:\w+\.)*([^`']+)[`']|(?:of|for) (?:aggregate )?function (\w+)/.exec(
      message,
    ) ?? [];
  const name = quoted ?? bare;
  const words = [...query.matchAll(/--.*|'(?:\\.|[^'\\])*'|\w+/g)];
  const word = words.find(([text]) => text === name);
  return word && { from: word.index, to: word.index + word[0].length };
}

/** The limits are kept here and not by ClickHouse, since a query's own SETTINGS could lift those. */
export async function runQuery(store: Store, query: string, left: AbortSignal): Promise<Result | Failure> {
  const began = performance.now();
  const deadline = AbortSignal.timeout(LIMITS.seconds * 1000);
  const result: Result = { meta: [], data: [], isCut: false, rowsRead: '0', seconds: 0 };
  let size = 0;
  try {
    for await (const chunk of runningResult(store, query, AbortSignal.any([left, deadline]))) {
      for (const { meta, row, totals, progress } of chunk.lines) {
        result.meta = meta ?? result.meta;
        result.rowsRead = progress?.read_rows ?? result.rowsRead;
        if (row ?? totals) result.data.push((row ?? totals) as Result['data'][0]);
      }
      size += chunk.size;
      result.isCut = result.data.length > LIMITS.rows || size > LIMITS.megabytes * 1e6;
      if (result.isCut) break;
    }
  } catch (error) {
    if (deadline.aborted)
      return {
        error: `The query was stopped after ${LIMITS.seconds} s.\nNarrow it, or run it with \`weir sql\`, which has no limit.`,
      };
    if (error instanceof WeirError) return { error: error.message };
    if (!(error instanceof ClickHouseError) || (isOutage(error) && errorType(error) !== 'TIMEOUT_EXCEEDED'))
      throw error;
    const place = placeOf(query, messageOf(error));
    const { message } = explainQuery(error, 'This page');
    // The page says the place in its own way.
    return {
      error: message.replace(/failed at position \d+ .*?\)(?: \(line \d+, col \d+\))?: /s, 'at '),
      place,
    };
  }
  return {
    ...result,
    data: result.data.slice(0, LIMITS.rows),
    seconds: Math.round(performance.now() - began) / 1000,
  };
}
