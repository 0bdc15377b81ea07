SELECT 'to' AS side, address, block_timestamp AS time, block_number, sequence, toInt64(1) AS count, toUInt256(value) AS wei
FROM {{rows}}
