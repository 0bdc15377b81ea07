SELECT sum(duplicates) AS "Duplicates" FROM pipeline_batches WHERE $__timeFilter(time)
