SELECT $__timeInterval(o.time) AS time, topic || ' ' || toString(partition) AS series, max(lag) AS value
FROM pipeline_offsets AS o
WHERE $__timeFilter(o.time)
GROUP BY time, series
ORDER BY time, series
