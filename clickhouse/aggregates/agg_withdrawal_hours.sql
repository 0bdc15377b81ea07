SELECT toStartOfMonth(hour) AS month, toStartOfHour(block_timestamp) AS hour, toInt64(count()) AS withdrawals, sum(toUInt256(value)) AS wei
FROM {{rows}}
GROUP BY hour
