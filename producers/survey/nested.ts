// Refuses JSON whose fields are objects, as ethers' {"type": "BigNumber", "hex": "0x5208"} is, and names their members.
import type { Sample } from '../../decode/layouts/sample.js';
import { definitionOf } from '../../schemas/datasets/index.js';
import { canonical } from '../../schemas/values/spellings.js';
import { WeirError } from '../../support/errors.js';
import { flag } from '../../support/shell.js';
import { hintFor } from '../advice.js';
import { recordsOf, type Chunk, type ReadContext } from '../chunk.js';
import { memberNamed, pathsIn } from '../readers/json-paths.js';
import { children } from '../readers/json-scan.js';

/** Enough for a recipient to turn up after some creations. */
const LOOKED_AT = 50;
/** Members that stand for their whole object. */
const CORE = /\._?(?:hex|hash|address|raw|wei|value|string_?value|\$?number\w*|iso8601|unixtime)$/i;

export function refuseObjects(
  chunk: Chunk,
  { layout, mapping, columns }: Sample,
  context: ReadContext,
): void {
  const { fields, schema, expand, dispensable = [] } = definitionOf(layout.dataset);
  if (chunk.envelope.columns || expand) return;
  const records = recordsOf(chunk)
    .slice(0, LOOKED_AT)
    .map(({ raw, line }) => children({ text: raw, line }));
  const nested = fields.flatMap(({ name, kind }) => {
    const column = columns[mapping.found.get(name)?.indexes[0] ?? -1];
    const given = records
      .flatMap((members) => (column && memberNamed(members, column)) || [])
      .filter(({ text }) => text !== 'null');
    if (kind === 'text' || given.length === 0 || !given.every(({ text }) => text.startsWith('{'))) return [];
    const fitting = pathsIn(given[0]!)
      .filter(({ text }) => {
        const value = canonical(kind, text.replace(/^"|"$/g, ''), {});
        return value !== '' && schema.shape[name]!.safeParse(value).success;
      })
      .map(({ key }) => `${column}.${key}`);
    const path =
      fitting.length === 1 ? fitting[0] : (fitting.find((each) => CORE.test(each)) ?? hintFor(name, fitting));
    return { name, column: column!, line: given[0]!.line, path: path ?? `${column}.MEMBER` };
  });
  const needed = nested.find(({ name }) => !dispensable.includes(name));
  if (!needed) return;
  const names = nested.map(({ column }) => column).join(', ');
  throw new WeirError(
    `${context.source}, line ${needed.line}: ${names} ${nested.length > 1 ? 'are objects' : 'is an object'}, and a field must be one value.`,
    `Name the member that has each: add ${nested.map(({ name, path }) => flag('map', `${name}=${path}`)).join(' ')}.`,
  );
}
