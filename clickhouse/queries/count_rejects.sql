SELECT count() AS rejects, dataset, kind, rule FROM ({{rejects}}) GROUP BY ALL ORDER BY rejects DESC, rule
