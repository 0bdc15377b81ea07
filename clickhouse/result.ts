// The result of a user's query, as rows.
import { on } from 'node:events';
import { parseError, type ClickHouseSettings } from '@clickhouse/client';
import { isInteger, parse } from 'lossless-json';
import { UsageError } from '../support/errors.js';
import type { Store } from './store.js';

/** A line of ClickHouse's JSONCompactEachRowWithProgress. Wide integers, decimals, NaN and infinities are text. */
interface ResultLine {
  meta?: { name: string; type: string }[];
  row?: unknown[];
  /** The row that WITH TOTALS adds. */
  totals?: unknown[];
  progress?: { read_rows?: string };
  exception?: string;
}

interface Batch {
  lines: ResultLine[];
  size: number;
}

const FORMAT = 'JSONCompactEachRowWithProgress';
const EXCEPTION = /Code: \d+\. DB::Exception: [^]*/;
const LONGEST_ERROR = 100_000;

const SETTINGS: ClickHouseSettings = {
  output_format_json_quote_decimals: 1,
  output_format_json_quote_denormals: 1,
  date_time_output_format: 'simple',
};

/** A query's own SETTINGS can take the quotes off wide integers. */
function parseLine(text: string): ResultLine | undefined {
  const exactly = (digits: string): unknown =>
    isInteger(digits) && !Number.isSafeInteger(Number(digits)) ? digits : Number(digits);
  if (!/^\{"(?:meta|row|totals|progress|exception|min|max|rows_before_\w+)":/.test(text)) return undefined;
  return (/[[ :,]-?\d{16}/.test(text) ? parse(text, null, exactly) : JSON.parse(text)) as ResultLine;
}

/** Yields the lines of each network chunk, with its size in characters. A failure half-way is thrown. */
async function* parseChunks(chunks: AsyncIterable<string>): AsyncGenerator<Batch> {
  // `foreign` is all from the first line that is not of a result.
  let [rest, foreign, hasColumns] = ['', '', false];
  try {
    for await (const chunk of chunks) {
      const texts = chunk.split('\n');
      texts[0] = rest + texts[0];
      rest = texts.pop()!;
      const lines = texts.flatMap((text) => {
        const line = foreign ? undefined : parseLine(text);
        hasColumns ||= line?.meta !== undefined;
        if (!line || line.exception) foreign += `${line?.exception ?? text}\n`;
        return line && (hasColumns || line.progress) ? line : [];
      });
      if (foreign.length > LONGEST_ERROR) break;
      yield { lines, size: chunk.length };
    }
  } catch (error) {
    // After a late failure ClickHouse writes its message, and then breaks the connection.
    if (!EXCEPTION.test(foreign + rest)) throw error;
  }
  if (hasColumns && foreign + rest === '') return;
  const [failure] = EXCEPTION.exec(foreign + rest) ?? [];
  throw failure
    ? parseError(failure)
    : new UsageError(
        'The query gave no table. It has a FORMAT clause, or is no SELECT.',
        'Send a SELECT without that clause.',
      );
}

/** A result of any size, once its query has ended. */
export async function* wholeResult(store: Store, query: string, signal: AbortSignal): AsyncGenerator<Batch> {
  const stream = await store.answer(query, FORMAT, { settings: SETTINGS, signal });
  yield* parseChunks(stream.setEncoding('utf8'));
}

/** A result while its query runs, for a reader that keeps up. Leaving the loop stops the query, as `signal` does. */
export async function* runningResult(
  store: Store,
  query: string,
  signal: AbortSignal,
): AsyncGenerator<Batch> {
  const left = new AbortController();
  const options = { settings: SETTINGS, signal: AbortSignal.any([signal, left.signal]) };
  const stream = await store.answerAsItComes(query, FORMAT, options);
  // A stream that breaks forgets what it had buffered, which would be ClickHouse's message. So all is taken at once.
  const events = on(stream.setEncoding('utf8'), 'data', { close: ['end'] }) as AsyncIterable<[string]>;
  async function* chunks(): AsyncGenerator<string> {
    for await (const [chunk] of events) yield chunk;
  }
  try {
    yield* parseChunks(chunks());
  } finally {
    if (!stream.readableEnded) left.abort();
  }
}
