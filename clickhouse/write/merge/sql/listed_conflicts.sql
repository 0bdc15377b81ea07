-- The conflicts that are listed for the records being changed. A row from before the history was kept has lost
-- the copies that conflicted with it, so while it stays they do too, unless they were about a missing value.
SELECT
    id,
    toBool(listed GLOBAL IN (SELECT {{identity}} FROM merged WHERE produced = 0)
        AND NOT match(raw, '^[^;]*(where no receipt|size \\d+ where none) is stored$')) AS stays
FROM (SELECT id, raw, splitByString(': ', raw)[1] AS listed FROM {{raw_rejects}} WHERE kind = 'conflict' AND dataset = '{{dataset}}')
WHERE listed GLOBAL IN (SELECT {{identity}} FROM stored WHERE {{is_here}} UNION ALL SELECT {{identity}} FROM merged)
