SELECT
    toStartOfMonth(block_timestamp) AS month,
    toInt64(count()) AS transactions,
    sumIf(toUInt256(value), ifNull(receipt_status, 1) = 1) AS wei,
    sum(toUInt128(ifNull(gas_price, 0))) AS gas_price_sum,
    toInt64(count(gas_price)) AS gas_price_count
FROM {{rows}}
GROUP BY month
