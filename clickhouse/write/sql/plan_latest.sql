-- The staged copies. A version is the stamp's milliseconds from bit 96, its other microseconds from bit 80, and the rest
-- as it is. A removal dates from its command.
CREATE TEMPORARY TABLE arrived ENGINE = Memory AS
WITH if({action:String} = 'remove', supersedes, toUInt64(bitShiftRight(produced, 72))) AS microseconds
SELECT
    {{columns}},
    bitShiftLeft(toUInt256(intDiv(microseconds, 1000)), 96) + bitShiftLeft(toUInt256(microseconds % 1000), 80)
        + toUInt256(bitShiftRight(bitShiftLeft(produced, 56), 56)) AS version,
    if({action:String} = 'sync', 'add', {action:String}) AS action, toString(s.source) AS source, line, sender AS edition, file
FROM ({{rows}}) AS s;

CREATE TEMPORARY TABLE stored ENGINE = Memory AS
SELECT {{columns}}, version, changed, removed FROM raw_{{dataset}} FINAL PREWHERE ({{key}}) IN ({{keys}});

CREATE TEMPORARY TABLE events ENGINE = Memory AS
SELECT {{columns}}, version, toString(h.action) AS action, line, edition, file FROM history_{{dataset}} AS h
WHERE ({{key}}) IN ({{keys}})
UNION ALL
SELECT {{columns}}, version, action, line, edition, file FROM arrived;

-- Their records' rows. Each field is from the latest copy that has it and counts. A copy counts if no removal,
-- retraction or replacement came after it, and if it is not a line of an unchanged file that has come since the last removal.
CREATE TEMPORARY TABLE merged ENGINE = Memory AS
SELECT {{key}}, {{latest_values}}, max(c.version) AS version, maxIf(c.version, counts) AS changed, toBool(NOT max(counts)) AS removed
FROM
(
    SELECT
        *,
        is_live AND version >= replaced AND
            (edition = 0 OR action = 'replace' OR version = minIf(version, is_live) OVER (PARTITION BY {{key}}, edition, line)) AS counts
    FROM
    (
        SELECT
            *, version > maxIf(version, action = 'remove') OVER record AND {{produced}} >= cut AS is_live,
            maxIf(version, action = 'replace') OVER record AS replaced
        FROM events LEFT JOIN ({{retracted_events}}) AS r ON file = retracted_file
        WINDOW record AS (PARTITION BY {{key}})
    )
) AS c
GROUP BY {{key}}
