-- Raw minus aggregate, for the keys where they differ.
SELECT
    month,
    sum(n) AS transactions,
    sum(w) AS wei,
    sum(price) AS gas_price_sum,
    sum(priced) AS gas_price_count
FROM
(
    SELECT
        toStartOfMonth(block_timestamp) AS month, toInt64(1) AS n,
        toUInt256(if(ifNull(receipt_status, 1) = 1, value, 0)) AS w,
        toUInt128(ifNull(gas_price, 0)) AS price, toInt64(gas_price IS NOT NULL) AS priced
    FROM raw_transactions
    WHERE toStartOfMonth(block_timestamp) IN {months:Array(Date)}
    UNION ALL
    SELECT month, -transactions, toUInt256(-wei), toUInt128(-gas_price_sum), -gas_price_count
    FROM agg_months
    WHERE month IN {months:Array(Date)}
)
GROUP BY month
HAVING transactions != 0 OR wei != 0 OR gas_price_sum != 0 OR gas_price_count != 0
