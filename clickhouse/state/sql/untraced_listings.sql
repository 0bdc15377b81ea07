-- By the source of each listing's latest copy.
SELECT basename(latest.1) AS name, count() AS rows
FROM
(
    SELECT argMax((source, file), version) AS latest FROM history_{{dataset}}
    WHERE ({{key}}) IN (SELECT {{key}} FROM raw_{{dataset}} FINAL WHERE NOT removed)
    GROUP BY {{key}}
)
WHERE latest.2 = 0
GROUP BY name
