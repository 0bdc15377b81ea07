import { createReadStream, createWriteStream } from 'node:fs';
import { createInterface } from 'node:readline';
import { pipeline } from 'node:stream/promises';

export function writeLines(path: string, lines: Iterable<string> | AsyncIterable<string>): Promise<void> {
  async function* pieces(): AsyncGenerator<string> {
    let text = '';
    for await (const line of lines) {
      text += `${line}\n`;
      if (text.length < 1e6) continue;
      yield text;
      text = '';
    }
    yield text;
  }
  return pipeline(pieces, createWriteStream(path));
}

/** Writes a copy of a generated file, whose fields are never quoted. The header is line 0. */
export function rewrite(
  from: string,
  into: string,
  change: (fields: string[], line: number) => string[],
): Promise<void> {
  async function* lines(): AsyncGenerator<string> {
    let line = 0;
    for await (const each of createInterface(createReadStream(from)))
      yield change(each.split(','), line++).join();
  }
  return writeLines(into, lines());
}
