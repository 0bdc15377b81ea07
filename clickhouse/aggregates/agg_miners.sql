WITH arraySum(column -> ifNull(length(column), 0),
    [logs_bloom, sha3_uncles, transactions_root, state_root, receipts_root]) AS overhead
SELECT
    miner,
    toStartOfMonth(timestamp) AS month,
    toInt64(count()) AS blocks,
    toInt64(sum(ifNull(size, 0))) AS total_size,
    toInt64(countIf(overhead > 0)) AS overhead_blocks,
    toInt64(sum(overhead)) AS overhead_bytes,
    toInt64(sumIf(ifNull(size, 0), overhead > 0)) AS overhead_block_size
FROM {{rows}}
GROUP BY miner, month
