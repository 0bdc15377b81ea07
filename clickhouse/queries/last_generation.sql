SELECT generation, data_version, options, seconds, dateDiff('millisecond', time, now64(3)) / 1000 AS age_seconds
FROM log_generations
WHERE name = {name:String}
ORDER BY generation DESC
LIMIT 1
