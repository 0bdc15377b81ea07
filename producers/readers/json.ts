import { definitionOf } from '../../schemas/datasets/index.js';
import { isSureMark } from '../../schemas/values/marks.js';
import { columnKey } from '../../decode/layouts/columns.js';
import { parseObject } from '../../decode/reference/json.js';
import type { Layout } from '../../decode/layouts/layouts.js';
import type { Chunk, ReadContext } from '../chunk.js';
import { requireRest } from '../sources/tail.js';
import type { Bytes } from './bytes.js';
import { cutWarning } from './last-line.js';
import { JsonRouter } from './json-router.js';
import { children, streamValues } from './json-scan.js';
import { cutLines } from './lines.js';

function isObjectLine(line: string): boolean {
  try {
    return line.startsWith('{') && Boolean(parseObject(line));
  } catch {
    return false;
  }
}

/** Whether the sample is one JSON object a line. The first lines may be damaged, and the last cut short. */
export function isJsonLines(sample: string): boolean {
  const lines = sample.split('\n', 20).filter((line) => line.trim());
  if (
    lines.length < (sample.endsWith('\n') ? 1 : 2) ||
    lines[0]!.trimStart().startsWith('[') ||
    lines[0]!.trim() === '{'
  )
    return false;
  return lines.some((line, index) => isObjectLine(index === 0 ? line.trim() : line));
}

/** Gives the records that were gathered also when reading fails after them. */
async function* routed(
  context: ReadContext,
  read: (router: JsonRouter) => AsyncGenerator<Chunk>,
): AsyncGenerator<Chunk> {
  const router = new JsonRouter(context);
  try {
    yield* read(router);
  } catch (error) {
    yield* router.flush();
    throw error;
  }
  yield* router.finish();
}

/** Any JSON: an array, one or more objects, or records inside a wrapper. */
export function readJson(bytes: Bytes, context: ReadContext): AsyncGenerator<Chunk> {
  requireRest(context.tail);
  return routed(context, async function* (router) {
    for await (const value of streamValues(bytes, context)) yield* value ? router.add(value) : router.flush();
  });
}

/** A damaged line costs only itself here, where it would derail the scan of a JSON document. */
export function readJsonLines(bytes: Bytes, context: ReadContext): AsyncGenerator<Chunk> {
  return routed(context, (router) => routeLines(bytes, context, router));
}

/** Whether text has no last line end, and stops within an object. */
function looksCut(text: Buffer): boolean {
  return /[^}\s][^\S\n]*$/.test(text.toString('latin1', Math.max(text.length - 80, 0)));
}

async function* routeLines(bytes: Bytes, context: ReadContext, router: JsonRouter): AsyncGenerator<Chunk> {
  let previous: { opening: string; layout: Layout } | undefined;
  for await (const { value, line, rows } of cutLines(bytes, context, 1, { looksCut })) {
    const lines = value.toString().split('\n');
    if (looksCut(value)) context.warn(cutWarning(context.source, line + rows - 1));
    // Lines that all open like a plain record already seen are passed on whole, without a look inside.
    const { opening, layout } = previous ?? {};
    if (opening && layout && lines.every((text) => text === '' || text.startsWith(opening))) {
      yield* router.flush();
      yield {
        dataset: layout.dataset,
        value,
        rows,
        envelope: { layout: layout.name, format: 'json', source: context.source, line, unopened: true },
      };
      continue;
    }
    for (const [index, text] of lines.entries())
      if (text.trim()) yield* router.add({ text: text.trim(), line: line + index });
    if (context.live) yield* router.flush();
    previous = router.opensAll ? undefined : plainRecord(lines[0]!, router);
  }
}

/** The text up to a line's first value, where no other kind of record shares that. */
function plainRecord(text: string, router: JsonRouter): { opening: string; layout: Layout } | undefined {
  const members = children({ text, line: 1 });
  const kind = router.kindOf(members);
  if (!kind || 'skipped' in kind || members.some(({ key }) => isSureMark(columnKey(key)))) return undefined;
  const opening = definitionOf(kind.dataset).json?.opening?.exec(text)?.[0];
  return opening ? { opening, layout: kind } : undefined;
}
