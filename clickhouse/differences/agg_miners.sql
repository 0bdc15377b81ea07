-- Raw minus aggregate, for the keys where they differ.
SELECT
    miner,
    month,
    sum(n) AS blocks,
    sum(bytes) AS total_size,
    sum(with_overhead) AS overhead_blocks,
    sum(overhead) AS overhead_bytes,
    sum(size_with_overhead) AS overhead_block_size
FROM
(
    SELECT
        miner, toStartOfMonth(timestamp) AS month, toInt64(1) AS n, toInt64(ifNull(size, 0)) AS bytes,
        toInt64(overhead > 0) AS with_overhead,
        toInt64(arraySum(column -> ifNull(length(column), 0),
            [logs_bloom, sha3_uncles, transactions_root, state_root, receipts_root])) AS overhead,
        bytes * with_overhead AS size_with_overhead
    FROM raw_blocks
    WHERE toStartOfMonth(timestamp) IN {months:Array(Date)}
    UNION ALL
    SELECT miner, month, -blocks, -total_size, -overhead_blocks, -overhead_bytes, -overhead_block_size
    FROM agg_miners
    WHERE month IN {months:Array(Date)}
)
GROUP BY miner, month
HAVING blocks != 0 OR total_size != 0 OR overhead_blocks != 0 OR overhead_bytes != 0 OR overhead_block_size != 0
