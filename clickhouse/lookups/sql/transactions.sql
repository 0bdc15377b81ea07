SELECT
    'hash' AS side, toFixedString(substring(hash, 1, 8), 20) AS address, toDateTime(0, 'UTC') AS time, block_number,
    sequence, CAST(NULL AS Nullable(FixedString(20))) AS party, toInt64(1) AS count, toUInt256(0) AS wei, toUInt256(0) AS fee
FROM {{rows}}
WHERE has_hash
UNION ALL
SELECT
    'from', from_address, block_timestamp, block_number, sequence, to_address, 1,
    toUInt256(if(ifNull(receipt_status, 1) = 1, value, 0)),
    ifNull(toUInt256(toUInt128(receipt_gas_used) * coalesce(receipt_effective_gas_price, gas_price, 0))
        + toUInt128(ifNull(receipt_blob_gas_used, 0)) * ifNull(receipt_blob_gas_price, 0), 0)
FROM {{rows}}
UNION ALL
SELECT
    'to', assumeNotNull(to_address), block_timestamp, block_number, sequence, from_address, 1,
    toUInt256(if(ifNull(receipt_status, 1) = 1, value, 0)), 0
FROM {{rows}}
WHERE to_address IS NOT NULL
UNION ALL
SELECT
    'created', assumeNotNull(receipt_contract_address), block_timestamp, block_number, sequence, from_address, 1,
    toUInt256(if(ifNull(receipt_status, 1) = 1, value, 0)), 0
FROM {{rows}}
WHERE to_address IS NULL AND receipt_contract_address IS NOT NULL
