SELECT
    to_address AS address,
    token_address,
    toStartOfMonth(block_timestamp) AS month,
    toInt64(count()) AS transfers,
    toInt64(countIf((if(ifNull(standard, '') = 'erc721', toUInt256(1), value) AS amount) != 0)) AS above_zero,
    sum(toUInt256(toUInt128(amount))) AS low,
    sum(bitShiftRight(amount, 128)) AS high
FROM {{rows}}
GROUP BY address, token_address, month
