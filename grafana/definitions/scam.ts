import type { DashboardSpec } from '../dashboard.js';
import { flowOverTime, flowParties, flowTotal, type Flow } from '../flows.js';
import { ether, hexOf, named, printable, SCAM_TITLE } from '../fragments.js';
import { stat, table } from '../panels.js';
import { chosen, sql } from '../query.js';
import { IN_HOURS, IN_MONTHS } from '../time.js';
import { SCAM_TAKINGS } from './scams.js';

const LISTINGS = sql`base_listings WHERE ${SCAM_TITLE} = ${chosen('scam')}`;

const isOwn = (side: string): string => sql`
  ${side}_bytes GLOBAL IN (SELECT address FROM ${LISTINGS})
  AND ${side}_address GLOBAL IN (SELECT ${hexOf('address')} FROM ${LISTINGS})
`;

const takings: Flow = {
  where: isOwn('to'),
  rows: 'base_scam_transactions',
  party: 'from_bytes',
  about: "Transactions to any of the scam's addresses.",
  empty: { needs: ['transactions', 'scams'], otherwise: 'This scam was not paid in this range' },
};

const onward: Flow = {
  where: `${isOwn('from')} AND NOT ifNull(to_bytes GLOBAL IN (SELECT address FROM ${LISTINGS}), false)`,
  rows: 'base_scam_transactions',
  party: 'to_bytes',
  about: "Transactions from the scam's addresses to any that is not its own.",
  empty: { needs: ['transactions', 'scams'], otherwise: 'This scam sent nothing on in this range' },
};

export const scam: DashboardSpec = {
  name: 'scam',
  title: 'Scam',
  description: 'What one scam took, who paid it, and where its Ether went next.',
  unlisted: true,
  variables: [
    {
      name: 'scam',
      label: 'Scam',
      // Grafana drops a value that is not among the choices, so those that took nothing are here too.
      query: sql`
        SELECT ${SCAM_TITLE} AS title
        FROM (SELECT DISTINCT id, name FROM base_listings) AS l LEFT JOIN (${SCAM_TAKINGS}) AS t USING (id, name)
        ORDER BY total DESC, id, name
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
        SELECT nullIf(uniqExact(from_bytes), 0) AS "Payers"
        FROM base_scam_transactions
        WHERE ${takings.where} AND ${IN_HOURS} AND moved AND value > 0
            AND from_bytes GLOBAL NOT IN (SELECT address FROM ${LISTINGS})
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
        SELECT
            ${named('listed', 'Address')}, ${printable('category')} AS "Category", ${printable('status')} AS "Status",
            n AS "Transactions", ${ether('wei')} AS "Ether"
        FROM (SELECT ${hexOf('address')} AS listed, category, status FROM ${LISTINGS}) AS l
        LEFT JOIN
        (
            SELECT address AS paid, sum(transactions) AS n, sum(received_wei) AS wei FROM summary_scams WHERE ${IN_MONTHS} GROUP BY paid
        ) AS m ON listed = paid
        ORDER BY wei DESC, listed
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
