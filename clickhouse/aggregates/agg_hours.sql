SELECT
    toStartOfMonth(hour) AS month,
    toStartOfHour(block_timestamp) AS hour,
    toInt64(count()) AS transactions,
    sumIf(toUInt256(value), ifNull(receipt_status, 1) = 1) AS wei,
    sum(toUInt128(ifNull(gas_price, 0))) AS gas_price_sum,
    toInt64(count(gas_price)) AS gas_price_count,
    toInt64(count(receipt_gas_used)) AS receipts,
    -- Two factors of 64 bits cannot wrap in 128.
    sum(toUInt256(toUInt128(ifNull(receipt_gas_used, 0)) * coalesce(receipt_effective_gas_price, gas_price, 0))) AS fees_wei
FROM {{rows}}
GROUP BY hour
