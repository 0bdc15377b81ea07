SELECT
    topic, partition, argMax(o.committed_offset, time) AS committed, argMax(o.end_offset, time) AS end,
    argMax(o.lag, time) AS lag
FROM pipeline_offsets AS o
WHERE $__timeFilter(time)
GROUP BY topic, partition
