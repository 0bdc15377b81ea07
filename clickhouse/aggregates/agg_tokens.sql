SELECT
    token_address,
    toStartOfMonth(block_timestamp) AS month,
    ifNull(standard, '') AS standard,
    toInt64(count()) AS transfers,
    sum(toUInt256(toUInt128(if(standard = 'erc721', toUInt256(1), value) AS amount))) AS low,
    sum(bitShiftRight(amount, 128)) AS high
FROM {{rows}}
GROUP BY token_address, month, standard
