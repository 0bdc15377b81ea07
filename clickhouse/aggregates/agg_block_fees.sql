SELECT
    toStartOfMonth(block_timestamp) AS month,
    block_number,
    block_timestamp AS time,
    toInt64(count()) AS receipts,
    sum(toUInt128(assumeNotNull(receipt_gas_used))) AS gas_used,
    sum(toUInt256(toUInt128(assumeNotNull(receipt_gas_used)) * coalesce(receipt_effective_gas_price, gas_price, 0))) AS fees_wei,
    sum(toUInt256(toUInt128(ifNull(receipt_blob_gas_used, 0)) * ifNull(receipt_blob_gas_price, 0))) AS blob_fees_wei
FROM {{rows}}
WHERE receipt_gas_used IS NOT NULL
GROUP BY block_number, block_timestamp
