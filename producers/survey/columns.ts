// The columns of a sample that no field reads, and the message for one that weir cannot account for.
import { columnKey } from '../../decode/layouts/columns.js';
import { chainColumn, markColumn } from '../../decode/layouts/row-checks.js';
import type { Sample } from '../../decode/layouts/sample.js';
import { canonical } from '../../schemas/values/spellings.js';
import { WeirError } from '../../support/errors.js';
import { flag } from '../../support/shell.js';
import type { ReadContext } from '../chunk.js';

export interface UnreadColumn {
  index: number;
  name: string;
  key: string;
  /** Its different values. */
  values: string[];
  /** It is a path into an object, which the consumer sees only if --map names it. */
  isNested?: boolean;
}

export function isFlag(text: string): boolean {
  return /^[01]$/.test(canonical('flag', text, {}));
}

export function valuesOf({ rows }: Sample, index: number): string[] {
  return [...new Set(rows.map(({ values }) => values[index]!))];
}

/** Without those that --map names, and those of the chain and of a mark of removal, which each row is checked by. */
export function unreadColumns(sample: Sample): UnreadColumn[] {
  const { columns, keys, mapping, layout } = sample;
  const checked = [
    chainColumn(keys),
    markColumn(layout.dataset, keys),
    keys.indexOf(layout.others?.column ?? '?'),
  ];
  return keys.flatMap((key, index) =>
    mapping.used.has(index) || key.startsWith('=') || checked.includes(index) || columns[index] === ''
      ? []
      : { index, name: columns[index]!, key, values: valuesOf(sample, index) },
  );
}

/** The members of the objects in JSON records, but for those of a party and of what is ignored. */
export function nestedColumns(sample: Sample): UnreadColumn[] {
  const { columns, keys, nested } = sample;
  return nested.flatMap((name, at) => {
    const index = columns.length + at;
    const isApart = /^(?:=ignore|from|to|sender|recipient|createdcontract)$/.test(
      keys[columns.indexOf(name.split('.')[0]!)] ?? '',
    );
    return isApart
      ? []
      : { index, name, key: columnKey(name), values: valuesOf(sample, index), isNested: true };
  });
}

export function doubtAbout(
  { source }: ReadContext,
  { name }: Pick<UnreadColumn, 'name'>,
  subject: string,
  seen: string,
  remedy: string,
): WeirError {
  return new WeirError(
    `${source} has the column ${name}, which may say ${subject}: ${seen}.`,
    `${remedy}. If it means nothing of the kind, add ${flag('map', `ignore=${name}`)}.`,
  );
}
