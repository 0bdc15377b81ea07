-- `again` are the valid and the invalid records of messages that were stored more than once.
SELECT totals.*, again.valid AS valid_again, again.invalid AS invalid_again
FROM
(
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
) AS totals
LEFT JOIN
(
    SELECT dataset, sum(toUInt64(times - 1) * message[2]) AS valid, sum(toUInt64(times - 1) * message[3]) AS invalid
    FROM
    (
        SELECT dataset, message, count() AS times
        FROM log_batches ARRAY JOIN arraySplit((_, place) -> place % 3 = 1, messages, arrayEnumerate(messages)) AS message
        WHERE run = {run:String}
        GROUP BY dataset, message
        HAVING times > 1
    )
    GROUP BY dataset
) AS again USING (dataset)
ORDER BY indexOf({datasets:Array(String)}, dataset)
