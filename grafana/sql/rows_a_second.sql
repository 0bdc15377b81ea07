SELECT $__timeInterval(b.time) AS time, toString(dataset) AS series, sum(stored) / $__interval_s AS value
FROM pipeline_batches AS b
WHERE $__timeFilter(b.time)
GROUP BY time, series
ORDER BY time, series
