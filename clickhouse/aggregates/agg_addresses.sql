SELECT
    assumeNotNull(to_address) AS address,
    toStartOfMonth(block_timestamp) AS month,
    toInt64(count()) AS transactions,
    sumIf(toUInt256(value), ifNull(receipt_status, 1) = 1) AS wei,
    sum(toUInt128(ifNull(gas, 0))) AS gas_limit_sum,
    toInt64(count(gas)) AS gas_limit_count,
    sum(toUInt128(ifNull(receipt_gas_used, 0))) AS gas_used_sum,
    toInt64(count(receipt_gas_used)) AS gas_used_count,
    min(block_timestamp) AS first_seen,
    max(block_timestamp) AS last_seen
FROM {{rows}}
WHERE to_address IS NOT NULL
GROUP BY address, month
