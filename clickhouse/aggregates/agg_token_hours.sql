SELECT toStartOfMonth(hour) AS month, toStartOfHour(block_timestamp) AS hour, toInt64(count()) AS transfers
FROM {{rows}}
GROUP BY hour
