import type { DashboardSpec } from '../dashboard.js';
import { flowOverTime, flowParties, flowTotal, type Flow } from '../flows.js';
import { ether, hexOf, printable, SCAM_TITLE } from '../fragments.js';
import { entriesOf } from '../lookups.js';
import { named, withNames } from '../names.js';
import { stat, table } from '../panels.js';
import { chosen, sql } from '../query.js';
import { IN_MONTHS } from '../time.js';
import { SCAM_TAKINGS } from './scams.js';

/** A title ends in the id, by which the listings are sorted. */
const LISTINGS = sql`
  base_listings WHERE id = toUInt64OrZero(splitByChar('#', ${chosen('scam')})[-1]) AND ${SCAM_TITLE} = ${chosen('scam')}
`;

const isOwn = (column: string): string => `${column} GLOBAL IN (SELECT address FROM ${LISTINGS})`;

const takings: Flow = {
  dataset: 'transactions',
  side: 'to',
  isOwn,
  isOwnHex: (column) => `${column} GLOBAL IN (SELECT ${hexOf('address')} FROM ${LISTINGS})`,
  about: "Transactions to any of the scam's addresses.",
  empty: { needs: ['transactions', 'scams'], otherwise: 'This scam was not paid in this range' },
};

const onward: Flow = {
  ...takings,
  side: 'from',
  where: `NOT ifNull(${isOwn('party')}, false)`,
  about: "Transactions from the scam's addresses to any that is not its own.",
  empty: { needs: ['transactions', 'scams'], otherwise: 'This scam sent nothing on in this range' },
};

const ADDRESSES = sql`
  SELECT address, category, status, n, received
  FROM (SELECT address, category, status FROM ${LISTINGS}) AS l
  LEFT JOIN
  (
      SELECT address, sum(transactions) AS n, sum(wei) AS received FROM base_scam_months
      WHERE ${isOwn('address')} AND ${IN_MONTHS}
      GROUP BY address
  ) AS m USING (address)
`;

export const scam: DashboardSpec = {
  name: 'scam',
  title: 'Scam',
  description: 'What one scam took, who paid it, and where its Ether went next.',
  unlisted: true,
  variables: [
    {
      name: 'scam',
      label: 'Scam',
      // The hundred that took the most, and the first hundred in case few took anything. Grafana drops a value that is
      // not among the choices, so the scam that a link has chosen is one too.
      query: sql`
        SELECT ${SCAM_TITLE} AS title
        FROM
        (
            SELECT id, name, total FROM (${SCAM_TAKINGS} LIMIT 100)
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
    flowTotal(takings, 2, 'Ether received', 8),
    stat({
      id: 3,
      title: 'Addresses that paid it',
      description: 'Distinct senders of a successful transaction above zero, other than its own addresses.',
      query: sql`
        SELECT nullIf(count(), 0) AS "Payers"
        FROM (SELECT party FROM ${entriesOf(takings)} WHERE NOT ${isOwn('party')} GROUP BY party HAVING sum(wei) != 0)
      `,
      shown: 'whole',
      width: 8,
      empty: takings.empty,
    }),
    flowTotal(onward, 4, 'Ether sent on', 8),
    table({
      id: 5,
      title: 'Its addresses',
      description:
        'As the scam lists give them, with what each received in every month that the range touches.',
      query: sql`
        ${withNames('address, category, status, n, received', ADDRESSES, hexOf('address'))}
        SELECT
            ${named(hexOf('address'), 'Address')}, ${printable('category')} AS "Category", ${printable('status')} AS "Status",
            n AS "Transactions", ${ether('received')} AS "Ether"
        FROM shown
        ORDER BY received DESC, address
      `,
      columns: { Address: 'address', Transactions: 'whole', Ether: 'ether' },
      size: [24, 5],
      empty: { needs: ['scams'], otherwise: 'No scam has this name and id' },
    }),
    flowOverTime(takings, 6, 'Ether received over time'),
    flowOverTime(onward, 7, 'Ether sent on over time'),
    flowParties(takings, 8, 'Who paid it the most'),
    flowParties(onward, 9, 'Where its Ether went next'),
  ],
};
