SELECT
    'hash' AS side, toFixedString(substring(transaction_hash, 1, 8), 20) AS address, toDateTime(0, 'UTC') AS time,
    block_number, sequence, toFixedString('', 20) AS token, toInt64(1) AS count, toUInt256(0) AS low, toUInt256(0) AS high
FROM {{rows}}
UNION ALL
SELECT
    'from', from_address, block_timestamp, block_number, sequence, token_address, 1, toUInt256(toUInt128(value)),
    bitShiftRight(value, 128)
FROM {{rows}}
UNION ALL
SELECT
    'to', to_address, block_timestamp, block_number, sequence, token_address, 1, toUInt256(toUInt128(value)),
    bitShiftRight(value, 128)
FROM {{rows}}
