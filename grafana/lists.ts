// Lists of single transactions and transfers, a page at a time.
import { ABOUT_TOKENS, exactAmount, hexOf } from './fragments.js';
import { latestBlocks, type Lookup } from './lookups.js';
import { named, SHOWN_TOKENS, withParties } from './names.js';
import { table, type Empty, type WeirPanel } from './panels.js';
import { onPage, rowsToPage } from './paging.js';
import { sql } from './query.js';
import { IN_RANGE } from './range.js';

export interface ListSpec {
  id: number;
  title: string;
  /** Says which rows it has. */
  about: string;
  /** The variable that has its page's number. */
  page: string;
  empty: Empty;
}

/** The condition for the rows in the range that some addresses sent or received, as far as the page needs them. */
export function ownRows(lookup: Omit<Lookup, 'side'>, sides: Lookup['side'][], page: string): string {
  return sql`
    (${sides.map((side) => lookup.isOwn(`${side}_bytes`)).join(' OR ')}) AND ${IN_RANGE}
    AND block_number GLOBAL IN (${latestBlocks(lookup, sides, rowsToPage(page))})
  `;
}

/** Of a row of base_transactions. */
export const OUTCOME = sql`multiIf(receipt_status = 1, 'Succeeded', receipt_status = 0, 'Failed', 'Unknown')`;

/** Rows with no index or hash can differ in nothing else, and must still keep their place from page to page. */
const LATEST_FIRST =
  'ORDER BY time DESC, block_number DESC, transaction_index DESC, hash, from_address, recipient, value';

/** With `own`, which is hex text, a row has a direction and a counterparty in place of its two addresses. */
function partiesOf(to: string, own?: string, from = 'from_address'): string {
  if (!own) return `${named(from, 'From', 'From name')}, ${named(to, 'To', 'To name')}`;
  return sql`
    multiIf(${from} != ${own}, 'In', ${to} = ${from}, 'Self', 'Out') AS "Direction",
    ${named(`if(${from} = ${own}, ${to}, ${from})`, 'Counterparty')}
  `;
}

const partyColumns = (own?: string): Record<string, 'address'> =>
  own ? { Counterparty: 'address' } : { From: 'address', To: 'address' };

export function transactionList({ about, page, ...spec }: ListSpec, where: string, own?: string): WeirPanel {
  const columns =
    'time, block_number, transaction_index, value, receipt_status, hash, from_address, recipient';
  const rows = sql`
    SELECT *, ifNull(to_address, ${hexOf('created')}) AS recipient FROM base_transactions
    WHERE ${where}
    ${LATEST_FIRST}
    ${onPage(page)}
  `;
  return table({
    ...spec,
    description: `${about} The latest come first. A receipt gives the outcome, and the contract that a creation made.`,
    query: sql`
      ${withParties(columns, rows, 'from_address', 'recipient')}
      SELECT
          toString(time) AS "Time (UTC)", ${partiesOf('recipient', own)}, ${exactAmount('value')} AS "Ether",
          ${OUTCOME} AS "Outcome", hash AS "Transaction"
      FROM shown
      ${LATEST_FIRST}
    `,
    columns: { ...partyColumns(own), Ether: 'exact', Transaction: 'hash' },
    page,
    size: [24, 12],
  });
}

const TRACE_KIND = sql`if(trace_type = 'burn', 'selfdestruct, burnt', replaceAll(trace_type, '_', ' '))`;

/** With `own`, as for transactions. Those of `oneTransaction` are in the order in which they happened. */
export function traceList(
  { about, page, ...spec }: ListSpec,
  where: string,
  { own, oneTransaction }: { own?: string; oneTransaction?: boolean } = {},
): WeirPanel {
  const way = oneTransaction ? '' : ' DESC';
  const place = ['time', 'block_number', 'transaction_index', 'hash', 'path', 'occurrence'];
  const order = `ORDER BY ${place.map((column) => column + way).join(', ')}, sender, to_address, value`;
  const rows = sql`
    SELECT
        * EXCEPT from_address, if(flow = 'reward', '', from_address) AS sender,
        arrayMap(step -> toUInt32OrZero(step), splitByChar(',', trace_address)) AS path
    FROM base_traces
    WHERE flow != '' AND ${where}
    ${order}
    ${onPage(page)}
  `;
  const shown = [
    !oneTransaction && 'toString(time) AS "Time (UTC)"',
    partiesOf('to_address', own, 'sender'),
    `${exactAmount('value')} AS "Ether", ${TRACE_KIND} AS "Kind"`,
    !oneTransaction &&
      `if(trace_type IN ('call', 'create', 'selfdestruct', 'burn'), hash, '') AS "Transaction"`,
  ];
  return table({
    ...spec,
    description: `${about} A call that failed, or that a call above it undid, is left out.`,
    query: sql`
      ${withParties(`${place.join(', ')}, sender, to_address, value, trace_type`, rows, 'sender', 'to_address')}
      SELECT ${shown.filter(Boolean).join(',\n    ')}
      FROM shown
      ${order}
    `,
    columns: { ...partyColumns(own), Ether: 'exact', ...(!oneTransaction && { Transaction: 'hash' }) },
    page,
    size: [24, 12],
  });
}

export interface TransferListOptions {
  /** An address as hex text, whose counterparties are shown. */
  own?: string;
  /** The column that is the same in every row, and is left out. */
  without?: 'Token' | 'Transaction';
}

export function transferList(
  { about, page, ...spec }: ListSpec,
  where: string,
  { own, without }: TransferListOptions = {},
): WeirPanel {
  const way = without === 'Transaction' ? '' : ' DESC';
  const order = `ORDER BY block_number${way}, log_index${way}, batch_index${way}, hash`;
  const columns =
    'time, block_number, log_index, batch_index, hash, token, from_address, to_address, value, item';
  const shown = [
    without !== 'Transaction' && 'toString(time) AS "Time (UTC)"',
    without !== 'Token' && `${hexOf('token')} AS "Token", label AS "Symbol"`,
    partiesOf('to_address', own),
    // Where only the list of contracts says that a token is an NFT, the value is still the item's id.
    `${exactAmount('if(is_nft AND item IS NULL, toUInt256(1), value)', 'scale')} AS "Amount"`,
    `multiIf(item IS NOT NULL, 'of item ' || toString(item), is_nft, 'of item ' || toString(value), unit) AS "Unit"`,
    without !== 'Transaction' && 'hash AS "Transaction"',
  ];
  const rows = sql`
    SELECT * REPLACE (if(ifNull(t.standard, '') = 'erc721', toUInt256(1), t.value) AS value) FROM base_token_transfers AS t
    WHERE ${where}
    ${order}
    ${onPage(page)}
  `;
  return table({
    ...spec,
    description: `${about} ${ABOUT_TOKENS}`,
    query: sql`
      ${withParties(columns, rows, 'from_address', 'to_address')}
      SELECT ${shown.filter(Boolean).join(',\n    ')}
      FROM ${SHOWN_TOKENS}
      ${order}
    `,
    columns: {
      ...partyColumns(own),
      Amount: 'exact',
      ...(without !== 'Token' && { Token: 'token' }),
      ...(without !== 'Transaction' && { Transaction: 'hash' }),
    },
    page,
    size: [24, 12],
  });
}
