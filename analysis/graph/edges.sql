-- DECIMAL(38, 0) is the widest number that Spark and DuckDB read exactly. Through text, because only that
-- conversion refuses a flow with more digits.
SELECT
    toInt64(row_number() OVER (ORDER BY src, dst ROWS UNBOUNDED PRECEDING)) AS id,
    a.number AS src,
    b.number AS dst,
    toDecimal128(toString(net), 0) AS flow
FROM graph_pairs AS p
INNER JOIN graph_ids AS a ON a.account = p.low
INNER JOIN graph_ids AS b ON b.account = p.high
ORDER BY src, dst
SETTINGS join_algorithm = 'full_sorting_merge'
