import { coverage } from '../coverage.js';
import type { DashboardSpec } from '../dashboard.js';
import { ABOUT_DOLLARS, DOLLARS, priced, UNPRICED, withPrices } from '../dollars.js';
import { flowOverTime, flowParties, flowTotal, type Flow } from '../flows.js';
import { ether, hexOf, printable, SCAM_TITLE } from '../fragments.js';
import { ownRows, traceList, transactionList } from '../lists.js';
import { entriesOf } from '../lookups.js';
import { named, withNames } from '../names.js';
import { stat, table, type Cause } from '../panels.js';
import { onPage } from '../paging.js';
import { chosen, sql } from '../query.js';
import { SCAM_MONTHS } from '../takings.js';
import { trailAge, trailPanels } from './scam-trail.js';

/** Older links have a long name with none. */
const withoutEllipsis = (title: string): string => `replaceOne(${title}, '… #', ' #')`;

/** A title ends in the id, by which the listings are sorted. */
const LISTINGS = sql`
  base_listings WHERE id = toUInt64OrZero(splitByChar('#', ${chosen('scam')})[-1]) AND ${withoutEllipsis(SCAM_TITLE)} = ${withoutEllipsis(chosen('scam'))}
`;

const isOwn = (column: string): string => `${column} GLOBAL IN (SELECT address FROM ${LISTINGS})`;

const UNKNOWN: Cause = {
  query: `SELECT 1 FROM ${LISTINGS} HAVING count() = 0`,
  says: 'No loaded list has this scam',
};

const takings: Flow = {
  dataset: 'transactions',
  side: 'to',
  isOwn,
  // One condition only, since each reading of the listings adds some milliseconds.
  isOwnRow: (side) => `${side}_address GLOBAL IN (SELECT ${hexOf('address')} FROM ${LISTINGS})`,
  about: "Transactions to any of the scam's addresses.",
  empty: {
    needs: ['transactions', 'scams'],
    unless: [UNKNOWN],
    otherwise: 'This scam was not paid in this range',
  },
};

const fromOutside: Flow = {
  ...takings,
  where: `NOT ${isOwn('assumeNotNull(party)')}`,
  about: "Transactions to the scam's addresses from any that is not its own.",
};

const onward: Flow = {
  ...takings,
  side: 'from',
  where: `NOT ifNull(${isOwn('party')}, false)`,
  about: "Transactions from the scam's addresses to any that is not its own.",
  empty: {
    needs: ['transactions', 'scams'],
    unless: [UNKNOWN],
    otherwise: 'This scam sent nothing on in this range',
  },
};

const internal: Flow = {
  ...takings,
  dataset: 'traces',
  where: "flow = 'internal'",
  about: "What contracts paid any of the scam's addresses by internal calls.",
  empty: {
    needs: ['scams', 'traces'],
    unless: [UNKNOWN],
    otherwise: 'No internal call paid this scam in this range',
  },
};

const ADDRESSES = sql`
  SELECT address, category, status, n, received
  FROM (SELECT address, category, status FROM ${LISTINGS}) AS l
  LEFT JOIN
  (
      SELECT own AS address, sum(e.n) AS n, sum(wei) AS received FROM ${entriesOf(takings)} AS e GROUP BY own
  ) AS m USING (address)
  ORDER BY received DESC, address
  ${onPage('address_page')}
`;

export const scam: DashboardSpec = {
  name: 'scam',
  title: 'Scam',
  description: 'What one scam took, who paid it, and where its Ether went.',
  unlisted: true,
  variables: [
    {
      name: 'scam',
      label: 'Scam',
      // The hundred that received the most, and the first hundred in case few took anything. Grafana drops a value that is
      // not among the choices, so the scam that a link has chosen is one too.
      query: sql`
        SELECT ${SCAM_TITLE} AS title
        FROM
        (
            SELECT id, name, sum(wei) AS total FROM ${SCAM_MONTHS} AS m INNER JOIN base_paid_listings AS l USING (address)
            GROUP BY id, name ORDER BY total DESC, id, name LIMIT 100
            UNION ALL
            SELECT id, name, toUInt256(0) FROM base_listings ORDER BY id, address LIMIT 100
            UNION ALL
            SELECT id, name, toUInt256(0) FROM ${LISTINGS}
        )
        GROUP BY id, name
        ORDER BY max(total) DESC, id, name
      `,
    },
  ],
  panels: [
    flowTotal(fromOutside, 20, 'Ether taken from others', 6),
    flowTotal(takings, 2, 'Ether received', 4),
    flowTotal(internal, 12, 'Ether from internal calls', 6),
    stat({
      id: 3,
      title: 'Addresses that paid it',
      description: 'Distinct senders of a successful transaction above zero, other than its own addresses.',
      query: sql`
        SELECT nullIf(count(), 0) AS "Payers"
        FROM (SELECT party FROM ${entriesOf(takings)} WHERE NOT ${isOwn('party')} GROUP BY party HAVING sum(wei) != 0)
      `,
      shown: 'whole',
      width: 4,
      empty: takings.empty,
    }),
    flowTotal(onward, 4, 'Ether sent on', 4),
    table({
      id: 21,
      title: 'What it took from others, in dollars',
      description: `${fromOutside.about} ${ABOUT_DOLLARS}`,
      query: sql`
        SELECT ${DOLLARS} AS "Dollars", ${UNPRICED} AS "Ether with no price"
        FROM ${priced(`${entriesOf(takings)} WHERE ${fromOutside.where}`)}
        HAVING sum(n) != 0
      `,
      columns: { Dollars: 'dollars', 'Ether with no price': 'ether' },
      size: [24, 4],
      empty: withPrices(takings.empty.otherwise),
    }),
    table({
      id: 5,
      title: 'Its addresses',
      description: 'As the scam lists give them, with what each received in the range.',
      query: sql`
        ${withNames('address, category, status, n, received', ADDRESSES, hexOf('address'))}
        SELECT
            ${named(hexOf('address'), 'Address')}, ${printable('category')} AS "Category", ${printable('status')} AS "Status",
            n AS "Transactions", ${ether('received')} AS "Ether"
        FROM shown
        ORDER BY received DESC, address
      `,
      columns: { Address: 'address', Transactions: 'whole', Ether: 'ether' },
      page: 'address_page',
      size: [24, 5],
      empty: { needs: ['scams'], otherwise: UNKNOWN.says },
    }),
    flowOverTime(takings, 6, 'Ether received over time'),
    flowOverTime(onward, 7, 'Ether sent on over time'),
    flowParties(takings, 8, 'Who paid it the most', true),
    flowParties(onward, 9, 'Where its Ether went next'),
    trailAge(LISTINGS, UNKNOWN),
    ...trailPanels(LISTINGS, UNKNOWN),
    transactionList(
      { ...takings, id: 10, title: 'Payments to it', page: 'page' },
      ownRows(takings, ['to'], 'page'),
    ),
    transactionList(
      {
        ...onward,
        id: 11,
        title: 'Payments from it',
        about: "Transactions from any of the scam's addresses.",
        page: 'sent_page',
      },
      ownRows(onward, ['from'], 'sent_page'),
    ),
    traceList(
      {
        id: 13,
        title: 'Its internal transfers',
        about: "Those that any of the scam's addresses sent or received, the latest first.",
        page: 'internal_page',
        empty: { ...internal.empty, otherwise: 'This scam has no internal transfers in this range' },
      },
      ownRows(internal, ['from', 'to'], 'internal_page'),
    ),
    coverage(14),
  ],
};
