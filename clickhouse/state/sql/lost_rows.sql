-- A row that is sent again keeps its first copy, and the history gets a note of the second.
SELECT toString(file) AS name, count() AS rows
FROM raw_{{dataset}}
WHERE file IN {files:Array(UInt64)} AND produced < {since:UInt128}
    AND cityHash64({{key}}) NOT IN
    (
        SELECT cityHash64({{key}}) FROM history_{{dataset}}
        WHERE file IN {files:Array(UInt64)} AND produced >= {since:UInt128}
    )
GROUP BY file
