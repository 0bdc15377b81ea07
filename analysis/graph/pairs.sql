-- One snapshot for both files, on disk, since a whole chain's pairs do not fit in memory.
CREATE TEMPORARY TABLE graph_pairs ENGINE = MergeTree ORDER BY (low, high) AS
WITH assumeNotNull(to_address) AS recipient, toInt256(if(ifNull(receipt_status, 1) = 1, value, 0)) AS moved
SELECT
    least(from_address, recipient) AS low,
    greatest(from_address, recipient) AS high,
    sum(if(from_address < recipient, moved, -moved)) AS net
FROM {{raw_transactions}}
WHERE to_address IS NOT NULL AND from_address != recipient
    AND block_timestamp >= toDateTime({from:Date}, 'UTC') AND block_timestamp < toDateTime({to:Date} + 1, 'UTC')
GROUP BY low, high
