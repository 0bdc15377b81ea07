-- Stores the rows of which nothing is known yet, which need no merging. Materialized views count them.
INSERT INTO raw_{{dataset}} ({{columns}}, {{origin}}, batch)
SELECT {{columns}}, {{origin}}, {batch:UInt64}
FROM staged
WHERE {{may_insert}}
    AND ({{key}}) NOT IN
    (
        SELECT {{key}} FROM
        (
            SELECT {{key}} FROM raw_{{dataset}} WHERE {{near_staged}}
            UNION ALL
            SELECT {{key}} FROM history_{{dataset}} WHERE {{near_staged}}
            {{related_keys}}
        )
        WHERE ({{key}}) IN (SELECT {{key}} FROM staged)
    )
    AND ifNull({{block}} NOT IN (SELECT removed_block FROM ({{removed_staged}})), true)
LIMIT 1 BY {{key}}
