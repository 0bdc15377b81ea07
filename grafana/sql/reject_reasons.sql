SELECT toString(dataset) AS "Dataset", toString(rule) AS "Rule broken", count() AS "Rows"
FROM rejects
WHERE $__timeFilter(rejected_at)
GROUP BY dataset, rule
ORDER BY "Rows" DESC
LIMIT 50
