// SQL that several dashboards share.
import { sql } from './query.js';
import { IN_RANGE, IN_WHOLE_HOURS } from './range.js';
import { IN_SPAN } from './time.js';

/** An exact amount of wei, converted for display. */
export const ether = (wei: string): string => `toFloat64(${wei}) / 1e18`;

/** A number as text with its thousands marked, for where a panel has no units. */
export const withCommas = (number: string): string =>
  String.raw`reverse(replaceRegexpAll(reverse(extract(toString(${number}) AS digits, '^\\d*')), '\\d{3}\\B', '\\0,')) || extract(digits, '\\D.*')`;

/** A whole number of units with this many decimals, as text with every digit: 1,999.5. */
export const exactAmount = (units: string, decimals = '18'): string =>
  String.raw`arrayMap((s, d) -> reverse(replaceRegexpAll(reverse(replaceRegexpOne(substring(s, 1, length(s) - d), '^0+(\\d)', '\\1')), '\\d{3}\\B', '\\0,')) || replaceRegexpOne('.' || substring(s, length(s) - d + 1), '\\.?0*$', ''), [repeat('0', 78) || toString(${units})], [toInt32(${decimals})])[1]`;

/** An address's bytes as text. */
export const hexOf = (bytes: string): string => `'0x' || lower(hex(${bytes}))`;

/** The bytes of an address that is 0x and 40 hex digits. Other text gives some address, and no error. */
export const bytesOf = (hex: string): string => `toFixedString(unhex(substring(${hex}, 3, 40)), 20)`;

/** Users' text as a page can show it: short, and with a mark for each character that is not seen. */
export const printable = (text: string, length = 60): string =>
  String.raw`replaceRegexpAll(if(lengthUTF8(${text}) > ${length}, leftUTF8(${text}, ${length}) || '…', ${text}), '[\\p{Cc}\\p{Cf}]', '�')`;

/** Of a row with a scam's `id` and `name`: how a page names it, and how a link chooses it. */
export const SCAM_TITLE = `trimLeft(${printable('name')} || ' #' || toString(id))`;

/** Sums by hour where `isCoarse` and the range has the whole hour, and otherwise the transactions themselves. */
const transactionSums = (isCoarse: string, within: string): string => sql`
  (
      SELECT hour AS time, transactions, total_wei AS wei, gas_price_sum, gas_price_count, receipts, fees_wei
      FROM hourly_transactions
      WHERE ${isCoarse} AND ${IN_WHOLE_HOURS} AND ${within}
      UNION ALL
      SELECT
          block_timestamp AS time, 1, if(ifNull(receipt_status, 1) = 1, value, 0), ifNull(gas_price, 0), gas_price IS NOT NULL,
          receipt_gas_used IS NOT NULL, ifNull(receipt_gas_used * coalesce(receipt_effective_gas_price, gas_price), 0)
      FROM transactions
      WHERE NOT (${isCoarse} AND ${IN_WHOLE_HOURS}) AND ${IN_RANGE} AND ${within}
  )
`;

/** The transactions in the range, not yet summed. */
export const RANGE_SUMS = transactionSums('true', 'true');

/** The same for `PUBLIC_GRAIN`. */
export const TRANSACTION_SUMS = transactionSums('step != 60', IN_SPAN);

/** The blocks in the range, each with a `time`. */
export const BLOCKS = sql`(SELECT timestamp AS time, base_fee_per_gas FROM blocks WHERE ${IN_RANGE})`;

/** The mean of a measure that has a `_sum` and a `_count` column. */
export const meanOf = (measure: string): string =>
  `toFloat64(sum(${measure}_sum)) / nullIf(sum(${measure}_count), 0)`;

/** The latest sample of each partition among those that `where` keeps. Of those in one second, it is the furthest on. */
export const latestOffsets = (where: string): string => sql`
  SELECT
      topic, partition, argMax(o.committed_offset, (time, o.committed_offset, o.end_offset) AS recency) AS committed,
      argMax(o.end_offset, recency) AS end, argMax(o.lag, recency) AS lag
  FROM pipeline_offsets AS o
  WHERE ${where}
  GROUP BY topic, partition
`;

/** Of rows with `low` and `high` halves: their exact sum, converted for display. */
export const TOKEN_SUM = sql`toFloat64(sum(high)) * pow(2, 128) + toFloat64(sum(low))`;

/** Said of every panel with a token's amount or symbol. */
export const ABOUT_TOKENS =
  'Amounts are in whole tokens where the decimals are known, and otherwise raw. Anyone can take any symbol, so go by the address.';

/** An SQL array of weir's own words, which have no quotes. */
export const listOf = (words: string[]): string => `['${words.join("', '")}']`;
