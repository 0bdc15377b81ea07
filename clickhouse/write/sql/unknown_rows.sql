-- The staged rows of which nothing is known yet, which need no merging.
WITH known AS
(
    SELECT {{key}}, {{block}} AS known_block FROM raw_{{dataset}} WHERE {{near_staged}}
    UNION ALL
    SELECT {{key}}, {{block}} FROM history_{{dataset}} WHERE {{near_staged}}
    {{related_keys}}
)
SELECT {{columns}}, {{origin}}, {batch:UInt64} AS batch{{and_next_sequence}}
FROM staged
WHERE {{may_insert}}
    -- In a load that is in order, only the few rows at the edge of a batch are near anything that is stored.
    AND ({{key}}) NOT IN (SELECT {{key}} FROM known WHERE ({{probe}}) IN (SELECT {{probe}} FROM staged WHERE {{near_known}}))
    AND ifNull({{block}} NOT IN (SELECT removed_block FROM ({{removed_staged}})), true)
    AND file NOT IN
        (SELECT file FROM log_retractions WHERE dataset = '{{dataset}}' AND produced > (SELECT min(produced) FROM staged))
{{once}}
