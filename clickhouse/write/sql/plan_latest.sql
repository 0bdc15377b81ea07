-- The staged rows that are later than all that is stored of their record. A version is the stamp's milliseconds
-- from bit 96, its other microseconds from bit 80, and the rest as it is. A removal dates from its command.
CREATE TEMPORARY TABLE later ENGINE = Memory AS
WITH
    arrived AS ({{rows}}),
    stored AS (SELECT * FROM raw_{{dataset}} FINAL PREWHERE ({{key}}) IN (SELECT {{key}} FROM arrived)),
    if({action:String} = 'remove', supersedes, toUInt64(bitShiftRight(produced, 72))) AS microseconds,
    bitShiftLeft(toUInt256(intDiv(microseconds, 1000)), 96) + bitShiftLeft(toUInt256(microseconds % 1000), 80)
        + toUInt256(bitShiftRight(bitShiftLeft(produced, 56), 56)) AS stamp
SELECT
    {{columns}},
    stamp AS version,
    ({{key}}) IN (SELECT {{key}} FROM stored WHERE NOT removed) AS is_stored,
    ({{columns}}) IN (SELECT {{columns}} FROM stored WHERE NOT removed) AS is_same,
    stamp > latest AS is_later,
    was_removed
FROM arrived AS s
LEFT JOIN (SELECT {{key}}, version AS latest, removed AS was_removed FROM stored) AS l USING ({{key}})
ORDER BY version DESC
LIMIT 1 BY {{key}}
