SELECT to_address AS miner, toStartOfMonth(block_timestamp) AS month, toInt64(count()) AS rewards, sum(toUInt256(value)) AS wei
FROM {{rows}}
WHERE trace_type IN ('block_reward', 'uncle_reward')
GROUP BY miner, month
