-- Changes with every insert into these tables, and not with a merge. Read from the parts, it costs nothing.
SELECT toString(sum(last_block)) AS version
FROM
(
    SELECT max(max_block_number) AS last_block
    FROM system.parts
    WHERE database = currentDatabase() AND table IN {tables:Array(String)} AND active
    GROUP BY table, partition_id
)
