SELECT argMaxOrNull(delay_seconds, time) AS "Delay" FROM pipeline_batches WHERE $__timeFilter(time)
