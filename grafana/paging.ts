// A long list is shown a page at a time. The page's number is a variable: Grafana has a box for it, the viewer two buttons.
import { chosen } from './query.js';

export const PAGE_ROWS = 25;
/** A page reads all those before it. Further back, a narrower range is the way. */
export const LAST_PAGE = 4000;

/** The rows up to the end of the page. Any text that is no number is page 1. */
export function rowsToPage(variable: string): string {
  return `${PAGE_ROWS} * toUInt64(least(greatest(toUInt32OrZero(${chosen(variable)}), 1), ${LAST_PAGE}))`;
}

export function onPage(variable: string): string {
  return `LIMIT ${PAGE_ROWS} OFFSET toUInt64(${rowsToPage(variable)} - ${PAGE_ROWS})`;
}
