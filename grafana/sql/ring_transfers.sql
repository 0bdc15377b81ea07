SELECT
    toString(block_timestamp) AS "Time (UTC)", from_address AS "From", to_address AS "To",
    toFloat64(value) / 1e18 AS "Ether", ifNull(hash, '') AS "Transaction"
FROM ({{wash_in_range}})
WHERE ring = ${ring:sqlstring}
ORDER BY block_number
LIMIT 500
