SELECT
    toStartOfMonth(hour) AS month,
    toStartOfHour(block_timestamp) AS hour,
    toInt64(countIf(trace_type IN ('transaction', 'failed_transaction'))) AS traced,
    toInt64(countIf((trace_type IN ('call', 'create', 'selfdestruct', 'burn')) AS is_internal)) AS transfers,
    sumIf(toUInt256(value), is_internal) AS wei,
    toInt64(countIf(trace_type = 'block_reward')) AS rewarded_blocks
FROM {{rows}}
GROUP BY hour
