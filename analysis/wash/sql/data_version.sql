-- Changes with every insert into these tables and every deletion of records, and not with a merge.
-- Read from the parts, it costs nothing.
SELECT toString(sum(last_block)) || (SELECT any(value) FROM log_meta FINAL WHERE key = 'revision') AS version
FROM
(
    SELECT max(max_block_number) AS last_block
    FROM system.parts
    WHERE database = currentDatabase() AND table IN {tables:Array(String)} AND active
        AND NOT startsWith(partition_id, 'patch-')
    GROUP BY table, partition_id
)
