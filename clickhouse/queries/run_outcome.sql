SELECT
    dataset,
    sum(stored) AS stored,
    sum(duplicates) AS duplicates,
    sum(rejected) AS rejected,
    sum(updated) AS updated,
    sum(superseded) AS superseded,
    sum(removed) AS removed,
    sum(absent) AS absent,
    sumMap(skipped) AS skipped,
    sumMap(warnings) AS warnings
FROM log_batches
WHERE run = {run:String}
GROUP BY dataset
ORDER BY indexOf({datasets:Array(String)}, dataset)
