// The panels of a scam's page that show the result of `weir taint`.
import { FATE_HEADINGS, FATES } from '../../analysis/taint/fates.js';
import { exactAmount, listOf, withCommas } from '../fragments.js';
import { named, nameOf, withNames, withParties } from '../names.js';
import { onPage } from '../paging.js';
import { graph, table, type Cause, type Empty, type WeirPanel } from '../panels.js';
import { sql } from '../query.js';

const GRAPH_EDGES = 24;
const ALL_TIME = 'The range does not apply.';
const HEADINGS = Object.values(FATE_HEADINGS);
const FATE = sql`transform(fate, ${listOf(FATES)}, ${listOf(HEADINGS)}, '')`;

/** `listings` is a table and a condition that give the chosen scam's. */
export function trailPanels(listings: string, unknown: Cause): WeirPanel[] {
  const source = `assumeNotNull((SELECT if(count() = 0, '', 'scam:' || toString(any(id))) FROM ${listings}))`;
  const unfollowed: Cause = {
    query: `SELECT 1 FROM base_taints WHERE source = ${source} HAVING count() = 0`,
    says: 'It has not been followed',
    hides: true,
  };
  const empty = (otherwise: string): Empty => ({
    needs: ['scams'],
    unless: [unknown, unfollowed],
    otherwise,
  });
  const onward = `base_taint_hops WHERE source = ${source} AND hop > 0`;
  const largest = sql`
    SELECT assumeNotNull(from_address) AS payer, assumeNotNull(to_address) AS payee, min(hop) AS first, sum(tainted_wei) AS wei, count() AS n
    FROM ${onward} AND to_address IS NOT NULL
    GROUP BY payer, payee
    ORDER BY wei DESC, payer, payee
    LIMIT ${String(GRAPH_EDGES)}
  `;
  const totals = ['Taken', ...HEADINGS];
  const inOrder = 'ORDER BY hop, place';
  return [
    table({
      id: 16,
      title: 'Where its Ether ended',
      description: `As \`weir taint\` last found, first in, first out. Another method would give other amounts. The four ends add up to what was taken, which has internal transfers in it. ${ALL_TIME}`,
      query: sql`
        WITH
            ${source} AS followed,
            assumeNotNull((
                SELECT (sum(wei), ${FATES.map((fate) => `sumIf(wei, fate = '${fate}')`).join(', ')})
                FROM taint_ends WHERE source = followed
            )) AS ends
        SELECT ${totals.map((heading, at) => `${exactAmount(`ends.${at + 1}`)} AS "${heading}"`).join(',\n    ')}
        FROM base_taints
        WHERE source = followed
        LIMIT 1
      `,
      columns: Object.fromEntries(totals.map((heading) => [heading, 'exact'])),
      size: [24, 4],
      empty: empty('It took nothing'),
    }),
    graph({
      id: 17,
      title: 'Its Ether, hop by hop',
      description: `The ${GRAPH_EDGES} pairs of addresses between which the most of it passed, from the scam on the left. ${ALL_TIME}`,
      nodes: sql`
        ${withNames('id, hop', `SELECT node.1 AS id, min(node.2) AS hop FROM (${largest}) ARRAY JOIN [(payer, first - 1), (payee, first + 0)] AS node GROUP BY id`, 'id')}
        SELECT id, left(id, 6) || '…' || right(id, 4) AS title, ${nameOf('id')} AS subtitle, id AS detail__Address, toString(hop) AS detail__Hop
        FROM shown
        ORDER BY hop, id
      `,
      edges: sql`
        SELECT
            payer || payee AS id, payer AS source, payee AS target,
            if(wei >= 100000000000000, ${withCommas('round(toFloat64(wei) / 1e18, 4)')}, ${exactAmount('wei')}) || ' ETH' AS mainstat,
            toString(n) || if(n = 1, ' payment', ' payments') AS secondarystat
        FROM (${largest})
        ORDER BY id
      `,
      size: [24, 14],
      empty: empty('None of it has left the scam'),
    }),
    table({
      id: 18,
      title: 'The ends of its Ether',
      description: `The largest first. A stop is an exchange, a mixer, a bridge, a very busy address, or one that --stop named. ${ALL_TIME}`,
      query: sql`
        ${withParties('address, fate, wei', `SELECT * FROM taint_ends WHERE source = ${source} ORDER BY wei DESC, address, fate ${onPage('end_page')}`, 'address')}
        SELECT ${named('address', 'Address')}, ${FATE} AS "Fate", ${exactAmount('wei')} AS "Ether"
        FROM shown
        ORDER BY wei DESC, address, fate
      `,
      columns: { Address: 'address', Ether: 'exact' },
      page: 'end_page',
      size: [24, 12],
      empty: empty('It took nothing'),
    }),
    table({
      id: 19,
      title: 'Payments that carried its Ether',
      description: `By hop, and then in the order of the chain. ${ALL_TIME}`,
      query: sql`
        ${withParties(
          'hop, place, block_timestamp, from_address, to_address, tainted_wei, transaction_hash',
          `SELECT * FROM ${onward} ${inOrder} ${onPage('hop_page')}`,
          'from_address',
          'to_address',
        )}
        SELECT
            hop AS "Hop", toString(block_timestamp) AS "Time (UTC)", ${named('from_address', 'From', 'From name')},
            ${named('to_address', 'To', 'To name')}, ${exactAmount('tainted_wei')} AS "Its Ether", transaction_hash AS "Transaction"
        FROM shown
        ${inOrder}
      `,
      columns: { Hop: 'whole', From: 'address', To: 'address', 'Its Ether': 'exact', Transaction: 'hash' },
      page: 'hop_page',
      size: [24, 12],
      empty: empty('None of it has left the scam'),
    }),
  ];
}

/** Always has a row for a listed scam, so that it can give the command. */
export function trailAge(listings: string, unknown: Cause): WeirPanel {
  return table({
    id: 15,
    title: 'Age of its trail',
    description: `The trail is stored by \`weir taint\`, and does not follow the rows that come later. ${ALL_TIME}`,
    query: sql`
      SELECT
          if(followed, toFloat64(dateDiff('second', began, now())), NULL) AS "Age", if(followed, hops, NULL) AS "Hops",
          if(followed, arrayStringConcat(arrayPushFront(cautions, if(first_day = '1970-01-01' AND last_day > '2105-01-01', '', 'Only what it took from ' || toString(first_day) || ' to ' || toString(last_day) || '.')), ' '), 'It has not been followed yet.') AS "Note",
          'weir taint --scam ' || toString(id) AS "To follow it now"
      FROM (SELECT DISTINCT id, 'scam:' || toString(id) AS source FROM ${listings}) AS l
      LEFT JOIN (SELECT *, true AS followed FROM base_taints) AS t USING (source)
    `,
    columns: { Age: 'seconds', Hops: 'whole', Note: 'prose' },
    size: [24, 5],
    empty: { needs: ['scams'], otherwise: unknown.says },
  });
}
