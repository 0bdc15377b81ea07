SELECT sum(overhead_bytes) / nullIf(sum(overhead_block_size), 0) AS "Share" FROM monthly_miners WHERE {{in_range}}
