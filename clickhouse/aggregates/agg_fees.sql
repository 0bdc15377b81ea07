-- Two factors of 64 bits cannot wrap in 128.
SELECT
    toStartOfMonth(block_timestamp) AS month,
    toInt64(count()) AS transactions,
    sum(toUInt256(toUInt128(assumeNotNull(receipt_gas_used)) * coalesce(receipt_effective_gas_price, gas_price, 0))) AS wei
FROM {{rows}}
WHERE receipt_gas_used IS NOT NULL
GROUP BY month
