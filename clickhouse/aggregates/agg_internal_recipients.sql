SELECT to_address AS address, toStartOfMonth(block_timestamp) AS month, toInt64(count()) AS transfers, sum(toUInt256(value)) AS wei
FROM {{rows}}
WHERE trace_type IN ('call', 'create', 'selfdestruct')
GROUP BY address, month
