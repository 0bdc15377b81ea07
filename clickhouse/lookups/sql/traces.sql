SELECT
    'hash' AS side, toFixedString(substring(transaction_hash, 1, 8), 20) AS address, toDateTime(0, 'UTC') AS time, block_number,
    sequence, '' AS flow, CAST(NULL AS Nullable(FixedString(20))) AS party, toInt64(1) AS count, toUInt256(0) AS wei
FROM {{rows}}
WHERE trace_type IN ('call', 'create', 'selfdestruct', 'burn')
UNION ALL
SELECT
    'from', from_address, block_timestamp, block_number, sequence, if(trace_type = 'burn', 'burn', 'internal'),
    if(trace_type = 'burn', NULL, to_address), 1, toUInt256(value)
FROM {{rows}}
WHERE trace_type IN ('call', 'create', 'selfdestruct', 'burn', 'daofork')
UNION ALL
SELECT 'to', to_address, block_timestamp, block_number, sequence, 'internal', from_address, 1, toUInt256(value)
FROM {{rows}}
WHERE trace_type IN ('call', 'create', 'selfdestruct', 'daofork')
UNION ALL
SELECT 'to', to_address, block_timestamp, block_number, sequence, 'reward', NULL, 1, toUInt256(value)
FROM {{rows}}
WHERE trace_type IN ('block_reward', 'uncle_reward', 'genesis')
