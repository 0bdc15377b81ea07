import { isNumberType } from '../../support/csv.js';

export interface Column {
  name: string;
  /** ClickHouse's type. */
  type: string;
}

/** Wide integers are strings. */
export type Cell = string | number | boolean | null | string[];
export type Row = Record<string, Cell>;

export function isNumeric({ type }: Column): boolean {
  return isNumberType(type);
}

/** Whether it holds an amount of a token, in the smallest unit. */
export function isTokenAmount({ name }: Column): boolean {
  return name === 'volume' || name === 'received';
}
