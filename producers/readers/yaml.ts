import { isSeq, LineCounter, parseAllDocuments, type Document, type Node } from 'yaml';
import { messageOf, WeirError } from '../../support/errors.js';
import type { Chunk, ReadContext } from '../chunk.js';
import { requireRest } from '../sources/tail.js';
import { toUtf8, type Bytes } from './bytes.js';
import { JsonRouter } from './json-router.js';

/** The parser holds about 60 bytes for each one that it reads. The largest public list is under 2 MB. */
const MAX_YAML_BYTES = 8 * 1024 * 1024;

export async function* readYaml(bytes: Bytes, context: ReadContext): AsyncGenerator<Chunk> {
  const parts: Buffer[] = [];
  let size = 0;
  for await (const buffer of bytes) {
    parts.push(buffer);
    if ((size += buffer.length) <= MAX_YAML_BYTES) continue;
    throw new WeirError(
      `${context.source} is YAML longer than the limit of ${MAX_YAML_BYTES / 2 ** 20} MiB.`,
      'Split it, or convert it to JSON.',
    );
  }
  // Any beginning of a document is a document too.
  requireRest(context.tail, 'still');
  const lineCounter = new LineCounter();
  const router = new JsonRouter(context);
  const invalid = (error: unknown): WeirError =>
    new WeirError(
      `${context.source} is not valid YAML: ${messageOf(error).split('\n')[0]}`,
      'Correct the file and load it again.',
    );
  const toJson = (node: Node, document: Document): string => {
    try {
      return JSON.stringify(node.toJS(document));
    } catch (error) {
      throw invalid(error);
    }
  };

  // The failsafe schema keeps every value as text: an unquoted 0x address would otherwise become a float.
  const options = {
    schema: 'failsafe',
    lineCounter,
    uniqueKeys: false,
    merge: true,
    logLevel: 'error',
  } as const;
  for (const document of parseAllDocuments(toUtf8(Buffer.concat(parts), context).toString(), options)) {
    if (document.errors[0]) throw invalid(document.errors[0]);
    const { contents } = document;
    for (const node of isSeq(contents) ? contents.items : contents ? [contents] : []) {
      yield* router.add({ text: toJson(node, document), line: lineCounter.linePos(node.range[0]).line });
    }
  }
  yield* router.finish();
}
