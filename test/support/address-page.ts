// What the page of an address must show over all time, worked out from the records. It shares no code with weir.
import { rowsOf } from './grafana.js';
import { groups, moved, timeOf, type Text } from './reference.js';
import type { Space } from './stack.js';

export type PageRecords = Record<'transactions' | 'token_transfers' | 'labels', Text[]>;

/** A panel's rows, each with its values. Ether is a float on a page, and so a number here. */
type Cells = (string | number)[][];

const ether = (wei: bigint): number => Number(wei) / 1e18;
const byText = (a: string, b: string): number => Number(a > b) - Number(a < b);

function panelsOf(
  address: string,
  { transactions, token_transfers, labels }: PageRecords,
): Record<string, Cells> {
  const nameOf = (other?: string): string => labels.find((label) => label.address === other)?.name ?? '';
  const own = (rows: Text[], side: string): Text[] =>
    rows.filter((row) => row[`${side}_address`] === address);
  const total = (rows: Text[]): Cells => [[rows.length > 0 ? ether(moved(rows)) : '']];
  const parties = (rows: Text[], side: string): Cells =>
    groups(rows, (row) => row[`${side}_address`] ?? '')
      .filter(([party]) => party)
      .sort(([a, x], [b, y]) => Number(moved(y) - moved(x)) || y.length - x.length || byText(a, b))
      .slice(0, 10)
      .map(([party, some]) => [party, nameOf(party), some.length, ether(moved(some))]);
  const tokens = (rows: Text[]): Cells =>
    groups(rows, (row) => row.token_address!)
      .sort(([a, x], [b, y]) => y.length - x.length || byText(a, b))
      .slice(0, 10)
      .map(([token, some]) => [token, some.length]);
  const [received, sent] = [own(transactions, 'to'), own(transactions, 'from')];
  return {
    'Ether received': total(received),
    'Ether sent': total(sent),
    'Who sent it the most': parties(received, 'from'),
    'Whom it sent the most': parties(sent, 'to'),
    'Tokens received': tokens(own(token_transfers, 'to')),
    'Tokens sent': tokens(own(token_transfers, 'from')),
    // Rows that have no index can come in any order within their block, so only their times are compared.
    'Latest transactions': [...new Set([...received, ...sent])]
      .map((row) => Number(row.block_timestamp))
      .sort((a, b) => b - a)
      .slice(0, 25)
      .map((time) => [timeOf(time)]),
  };
}

/** How the pages of these addresses differ from the records. Floats must agree to twelve digits. */
export async function pageDifferences(
  space: Space,
  addresses: string[],
  records: PageRecords,
): Promise<string[]> {
  const found: string[] = [];
  for (const address of addresses) {
    for (const [title, wanted] of Object.entries(panelsOf(address, records))) {
      const shown = (await rowsOf(space, `Address: ${title}`, undefined, { address })).map((row) => {
        // panels.test.ts has the mark of a listed address.
        const cells = row.replace(/⚠ scam ?/g, '').split('|');
        return title.startsWith('Tokens') ? [cells[0]!, cells.at(-1)!] : cells;
      });
      const agrees = (want: string | number, got?: string): boolean =>
        typeof want === 'number' ? Math.abs(Number(got || NaN) - want) <= want * 1e-12 : got === want;
      const at = wanted.findIndex(
        (cells, row) => !cells.every((want, column) => agrees(want, shown[row]?.[column])),
      );
      if (at >= 0) found.push(`${title} of ${address}: ${shown[at]?.join()}, not ${wanted[at]!.join()}`);
      else if (shown.length > wanted.length)
        found.push(`${title} of ${address} also has ${shown.at(-1)!.join()}`);
    }
  }
  return found;
}

/** Whether a running consumer has indexed every row. */
export async function isIndexed(space: Space): Promise<boolean> {
  return (await space.value('SELECT max(waiting) FROM pipeline_indexes')) === '0';
}
