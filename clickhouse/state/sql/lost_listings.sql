SELECT toString(file) AS name, count() AS rows
FROM
(
    SELECT file, {{key}} FROM history_{{dataset}}
    WHERE file IN {files:Array(UInt64)}
    GROUP BY ALL
    HAVING max({{produced}}) < {since:UInt128}
)
WHERE ({{key}}) IN (SELECT {{key}} FROM raw_{{dataset}} FINAL WHERE NOT removed)
GROUP BY file
