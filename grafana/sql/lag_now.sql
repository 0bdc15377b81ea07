SELECT toString(topic) AS "Topic", partition AS "Partition", committed AS "Committed", end AS "End", lag AS "Lag"
FROM ({{latest_offsets}})
ORDER BY topic DESC, partition
