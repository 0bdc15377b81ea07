// What contracts received, from the level of agg_contracts that has the fewest rows and still answers.
import type { Note } from './panels.js';
import { sql } from './query.js';
import { IN_MONTHS, IN_RANGE, monthsCounted } from './range.js';
import { HOURS, IN_SPAN, withGrain } from './time.js';

/** The sums of each kind of contract and month in the range. Rows that a correction cancelled are left out. */
export const KIND_MONTHS = sql`
  (
      SELECT
          month, kind, sum(s.transactions) AS transactions, sum(s.wei) AS wei, sum(s.gas_limit_sum) AS gas_limit_sum,
          sum(s.gas_limit_count) AS gas_limit_count, sum(s.gas_used_sum) AS gas_used_sum, sum(s.gas_used_count) AS gas_used_count
      FROM base_contract_sums AS s
      WHERE level = 'kind' AND ${IN_MONTHS}
      GROUP BY month, kind
      HAVING transactions != 0
  )
`;

/** What each contract received in the range, not yet summed. A range that has every month needs only the totals. */
export const CONTRACT_SUMS = sql`
  (
      WITH assumeNotNull((SELECT countIf(NOT (${IN_MONTHS})) = 0 FROM base_contract_sums WHERE level = 'kind')) AS is_all
      SELECT * FROM base_contract_sums WHERE level = if(is_all, 'total', 'month') AND (is_all OR ${IN_MONTHS})
  )
`;

/**
 * The contracts with the most of a `measure` in the range, of those with any `counted`: `address`, `total`, `n`, and
 * `more` columns, which aggregate their rows.
 *
 * No contract has more than all that share its first digits have together. So the contracts of the largest such groups
 * give a total that the last place at least has, and only the groups that reach this total are read.
 */
export function topContracts(
  limit: number,
  { measure = 'wei', counted = 'transactions', more = '' } = {},
): string {
  const groups = `SELECT first_digits FROM base_contract_sums WHERE level = 'first_digits' GROUP BY first_digits HAVING sum(${counted}) != 0`;
  // A contract whose flags changed has rows of its former kind too, which cancel.
  const leadersOf = (some: string, columns = ''): string => sql`
    SELECT address, sum(${measure}) AS total, sum(${counted}) AS n${columns && `, ${columns}`}
    FROM ${CONTRACT_SUMS}
    WHERE first_digits GLOBAL IN (${groups} ${some})
    GROUP BY address, kind
    HAVING n != 0
    ORDER BY total DESC, address
    LIMIT ${String(limit)}
  `;
  const least = sql`
    SELECT if(count() = ${String(limit)}, min(total), 0) FROM (${leadersOf(`ORDER BY sum(${measure}) DESC LIMIT ${limit}`)})
  `;
  return leadersOf(`AND sum(${measure}) >= (${least})`, more);
}

/** Contracts have sums by month only. Finer bars read the transactions, as long as those are few. */
export const CALL_GRAIN = withGrain(HOURS, 'sum(transactions) <= 3000000');

/** What the panels that have `CALL_GRAIN` count. */
export const CALL_MONTHS: Note = {
  name: 'call_months',
  label: 'Contract calls count',
  query: `${CALL_GRAIN}\n${monthsCounted('step = 0')}`,
};

/** For `CALL_GRAIN`: the transactions to contracts, or their sums. */
export const CALL_SUMS = sql`
  (
      SELECT toDateTime(month, 'UTC') AS time, transactions, gas_limit_sum, gas_limit_count, gas_used_sum, gas_used_count
      FROM ${KIND_MONTHS}
      WHERE step = 0
      UNION ALL
      SELECT
          time, 1, toUInt128(ifNull(gas, 0)), gas IS NOT NULL, toUInt128(ifNull(receipt_gas_used, 0)),
          receipt_gas_used IS NOT NULL
      FROM base_transactions
      WHERE step != 0 AND ${IN_SPAN} AND ${IN_RANGE} AND to_bytes GLOBAL IN
      (
          SELECT address FROM base_contract_sums WHERE step != 0 AND level = 'month' AND ${IN_MONTHS}
          GROUP BY address HAVING sum(transactions) != 0
      )
  )
`;
