SELECT dateDiff('second', maxOrNull(time), now()) AS "Since the last batch" FROM pipeline_batches WHERE $__timeFilter(time)
