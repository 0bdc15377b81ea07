// Panels for what came to some addresses or left them, which the pages of an address and of a scam share.
import { ether, hexOf } from './fragments.js';
import { entriesOf, type Lookup } from './lookups.js';
import { nameOf, withParties } from './names.js';
import { bars, stat, table, type Empty, type WeirPanel } from './panels.js';
import { sql } from './query.js';
import { IN_RANGE } from './range.js';
import { ABOUT_STEPS, byStep, IN_SPAN, TOKEN_GRAIN, TRANSACTION_GRAIN } from './time.js';

export interface Flow extends Lookup {
  /** Which of the look-up's entries it has, if not all. */
  where?: string;
  /** Says which rows it has. */
  about: string;
  empty: Empty;
}

const entriesIn = (flow: Flow, within = IN_RANGE): string =>
  `${entriesOf(flow, within)} WHERE ${flow.where ?? 'true'}`;

const ABOUT_ETHER = 'Failed transactions move nothing, and internal transfers are counted apart.';

export function flowTotal(flow: Flow, id: number, title: string, width: number): WeirPanel {
  const query = sql`SELECT if(sum(n) = 0, NULL, ${ether('sum(wei)')}) AS "Ether" FROM ${entriesIn(flow)}`;
  const description = flow.dataset === 'traces' ? flow.about : `${flow.about} ${ABOUT_ETHER}`;
  return stat({ id, title, description, query, shown: 'totalEther', width, empty: flow.empty });
}

/** Of Ether, its amount. Of tokens, the count of transfers, since their amounts cannot be added. */
export function flowOverTime(flow: Flow, id: number, title: string): WeirPanel {
  const isEther = flow.dataset === 'transactions';
  const query = byStep({
    grain: isEther ? TRANSACTION_GRAIN : TOKEN_GRAIN,
    shown: isEther ? `${ether('total')} AS "Ether"` : 'toUInt64(total) AS "Transfers"',
    sums: `sum(${isEther ? 'wei' : 'n'}) AS total`,
    rows: entriesIn(flow, `${IN_SPAN} AND ${IN_RANGE}`),
    having: 'sum(n) != 0',
  });
  const description = `${flow.about} ${ABOUT_STEPS}`;
  return bars({
    id,
    title,
    description,
    query,
    axis: isEther ? 'ETH' : 'transfers',
    size: [12, 8],
    empty: flow.empty,
  });
}

/** With `marksOwn`, a party that is one of the flow's own addresses says so in its name. */
export function flowParties(flow: Flow, id: number, title: string, marksOwn = false): WeirPanel {
  const mark = marksOwn ? `if(${flow.isOwn('other')}, 'its own wallet ', '')` : "''";
  const order = 'ORDER BY total DESC, transactions DESC, other';
  const ten = sql`
    SELECT assumeNotNull(party) AS other, sum(n) AS transactions, sum(wei) AS total
    FROM ${entriesIn(flow)} AND party IS NOT NULL
    GROUP BY other
    HAVING transactions != 0
    ${order}
    LIMIT 10
  `;
  return table({
    id,
    title,
    description: `${flow.about} The ten largest by Ether. ${ABOUT_ETHER}`,
    query: sql`
      ${withParties('other, transactions, total', ten, hexOf('other'))}
      SELECT ${hexOf('other')} AS "Address", trimRight(${mark} || ${nameOf(hexOf('other'))}) AS "Name", toUInt64(transactions) AS "Transactions", ${ether('total')} AS "Ether"
      FROM shown
      ${order}
    `,
    columns: { Address: 'address', Transactions: 'whole', Ether: 'ether' },
    gauge: 'Ether',
    size: [12, 12],
    empty: flow.empty,
  });
}
