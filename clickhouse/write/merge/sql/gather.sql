-- Collects all that is known of the records in `scope`, and ends with the copies that still count.

CREATE TEMPORARY TABLE stored ENGINE = Memory AS
SELECT {{columns}}, {{origin}}, borrowed, joined, batch{{and_sequence}}, {{digest}} AS content, {{own_digest}} AS digest
FROM {{raw}}
WHERE {{in_scope}};

-- `held` is where each is kept now. A replacement is a removal and a copy.
CREATE TEMPORARY TABLE events ENGINE = Memory AS
SELECT {{columns}}, {{origin}}, digest, toLowCardinality(toString(h.kind)) AS kind, 'history' AS held, toUInt32(0) AS message
FROM {{history}} AS h
WHERE {{in_scope}}
UNION ALL
SELECT {{own_columns}}, {{origin}}, digest, 'copy', 'raw', 0 FROM stored WHERE {{has_own}}
UNION ALL
SELECT {{columns}}, {{origin}}, {{digest}}, 'copy', 'staged', message FROM staged
WHERE {action:String} != 'remove' AND {{key_hash}} IN (SELECT key FROM scope)
UNION ALL
SELECT {{columns}}, {{removal_origin}}, 0, 'removal', 'staged', message FROM staged
WHERE {action:String} IN ('replace', 'remove');

-- A removal never ends, so a copy that one has superseded can be forgotten.
CREATE TEMPORARY TABLE superseded_copies ENGINE = Memory AS
SELECT {{key}}, produced
FROM events AS e
INNER JOIN (SELECT {{key}}, max(produced) AS cut FROM events WHERE kind = 'removal' GROUP BY {{key}}) AS r USING ({{key}})
WHERE produced < cut
UNION ALL
SELECT {{key}}, produced
FROM events AS e INNER JOIN ({{removed_events}}) AS r ON {{block}} = removed_block
WHERE produced < cut
UNION ALL
SELECT {{key}}, produced
FROM events AS e INNER JOIN ({{retracted_events}}) AS r ON file = retracted_file
WHERE produced < cut {{and_not_spared}}
UNION ALL
-- A synced copy ends the earlier ones from its file at once. Their retraction may be behind it, in another partition.
SELECT {{key}}, produced
FROM events AS e
INNER JOIN
(
    SELECT {{key}}, file, bitShiftLeft(toUInt128(max(supersedes)), 72) AS cut FROM events
    WHERE supersedes > 0 AND file != 0
    GROUP BY {{key}}, file
) AS r USING ({{key}}, file)
WHERE produced < cut;

-- A repeat takes its fields from an equal copy, even one that was superseded.
CREATE TEMPORARY TABLE copies ENGINE = Memory AS
SELECT * FROM
(
    SELECT {{columns}}, {{origin}}, digest, kind, held, message FROM events WHERE kind = 'copy'
    UNION ALL
    SELECT {{columns}}, {{origin}}, digest, kind, held, message
    FROM (SELECT {{columns}}, digest FROM events WHERE kind = 'copy') AS c
    INNER JOIN (SELECT {{key}}, {{origin}}, digest, kind, held, message FROM events WHERE kind = 'repeat') AS r
        USING ({{key}}, digest)
    LIMIT 1 BY {{key}}, produced
)
WHERE ({{key}}, produced) NOT IN superseded_copies
