import type { Column } from './columns.js';

/** A column of a report, with the SQL that gives it. */
interface Selected extends Column {
  sql: string;
}

const ADDRESS_COLUMN = /^(?:miner|(?:\w+_)?address)$/;

/**
 * Adds the name of each address's label. For reading it goes `beside` the address. Otherwise it goes at the end,
 * where it moves no column that a program counts on.
 */
export function withNames(columns: Selected[], beside: boolean): Selected[] {
  const nameOf = ({ name, type }: Column): Selected[] => {
    if (!ADDRESS_COLUMN.test(name) || !type.includes('String')) return [];
    const sql = `(SELECT names FROM base_names)[unhex(substring(${name}, 3))] AS ${name}_name`;
    return [{ name: `${name}_name`, type: 'String', sql }];
  };
  return beside
    ? columns.flatMap((column) => [column, ...nameOf(column)])
    : [...columns, ...columns.flatMap(nameOf)];
}
