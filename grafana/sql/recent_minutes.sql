WITH (SELECT block_number FROM transactions WHERE $__timeFilter(block_timestamp) ORDER BY block_number DESC LIMIT 1) AS newest
SELECT formatDateTime(minute, '%Y-%m-%d %H:%i') AS "Minute", n AS "Transactions"
FROM
(
    SELECT toStartOfMinute(block_timestamp) AS minute, count() AS n
    FROM transactions
    WHERE block_number BETWEEN ifNull(newest, 0) - 300 AND ifNull(newest, 0) AND $__timeFilter(block_timestamp)
    GROUP BY minute
    ORDER BY minute DESC
    LIMIT 60
)
ORDER BY minute
