// Which of a source's columns feed one field, and how.
import { readAmount, unitOfColumn, type Unit } from '../../schemas/values/amounts.js';
import { definitionOf } from '../../schemas/datasets/index.js';
import type { Layout } from './layouts.js';
import { isFailureColumn, statusFrom, statusFromFailure } from '../../schemas/values/failures.js';
import type { ParseState } from '../../schemas/values/conventions.js';

export interface FieldBinding {
  indexes: number[];
  /** Absent when the one column's text is the field's. */
  compute?: (values: string[], state: ParseState) => string;
  /** Of an amount, where the user or the column's name states it. */
  unit?: Unit;
}

interface Columns {
  layout: Layout;
  /** As keysOf gives them. */
  keys: string[];
  /** The keys before any mapping. */
  names: string[];
}

function byName({ layout, keys }: Columns, field: string): number {
  const own = field.replaceAll('_', '');
  const aliases = layout.aliases[field] ?? [];
  const found = (aliases.includes(own) ? aliases : [own, ...aliases])
    .flatMap((key) => [key, (layout.prefix ?? '') + key])
    .find((key) => keys.includes(key));
  return found ? keys.indexOf(found) : -1;
}

function amountBinding(
  { layout, keys, names }: Columns,
  field: string,
  index: number,
  given?: Unit,
): FieldBinding {
  const named = unitOfColumn(names[index]!);
  // --unit is for all of a command's sources, so a column's own name goes first unless it was mapped too.
  const unit = keys[index] === `=${field}` ? (given ?? named) : (named ?? given);
  const unitAt = definitionOf(layout.dataset).amounts![0] === field ? keys.indexOf('=unit') : -1;
  if (unitAt >= 0) {
    return {
      indexes: [index, unitAt],
      compute: (values, state) => readAmount(`${values[index]} ${values[unitAt] ?? ''}`, state, unit),
    };
  }
  if (!unit || unit === 'wei') return { indexes: [index], unit };
  return {
    indexes: [index],
    unit,
    compute: (values, state) => readAmount(values[index] ?? '', state, unit),
  };
}

function statusBinding(
  { keys, names }: Columns,
  status: number,
  failures: number[],
): FieldBinding | undefined {
  if (failures.length === 0) return status < 0 ? undefined : { indexes: [status] };
  // What a mapped column holds is not known from its name, so any text in it is a failure.
  const kinds = failures.map((index) => (keys[index] === '=failed' ? '' : names[index]!));
  return {
    indexes: [status, ...failures].filter((index) => index >= 0),
    compute: (values) =>
      statusFrom(
        values[status] ?? '',
        failures.map((index, at) => statusFromFailure(values[index] ?? '', kinds[at]!)),
      ),
  };
}

/** Undefined when the source does not have the field. `unit` is what the user gave for it. */
export function bindingOf(columns: Columns, field: string, unit?: Unit): FieldBinding | undefined {
  const { layout, keys, names } = columns;
  const { amounts, statusField } = definitionOf(layout.dataset);
  const mapped = keys.indexOf(`=${field}`);
  if (field === statusField) {
    const failed = isFailureColumn(names[mapped] ?? '') ? mapped : keys.indexOf('=failed');
    if (failed >= 0 || mapped >= 0)
      return statusBinding(columns, failed === mapped ? -1 : mapped, failed >= 0 ? [failed] : []);
  }

  const derived = layout.derived?.[field];
  // A column that is mapped to a field stands for that field's name here.
  const indexOf = (key: string): number => keys.indexOf(keys.includes(`=${key}`) ? `=${key}` : key);
  if (derived?.from.some((key) => indexOf(key) >= 0) && (mapped < 0 || derived.from.includes(field))) {
    const from = [...derived.from, ...(derived.also ?? [])].map(indexOf);
    const indexes = from.filter((index) => index >= 0);
    return {
      indexes,
      unit: amounts?.includes(field) ? (unitOfColumn(names[indexes[0]!]!) ?? unit) : undefined,
      compute: (values, state) =>
        derived.compute(
          from.map((index) => values[index] ?? ''),
          state,
          unit,
        ),
    };
  }

  const index = mapped >= 0 ? mapped : byName(columns, field);
  if (field === statusField)
    return statusBinding(
      columns,
      index,
      [...keys.keys()].filter((at) => isFailureColumn(keys[at]!)),
    );
  if (index < 0) return undefined;
  return amounts?.includes(field) ? amountBinding(columns, field, index, unit) : { indexes: [index] };
}
