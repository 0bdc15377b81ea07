-- The rows of the records that have one copy, and at most a `completion` that completes it and agrees with it.
-- Most records are such, and a join does them in a fifth of the time that merge_multiple.sql would take.
CREATE TEMPORARY TABLE merged ENGINE = Memory AS
SELECT {{columns}}, {{origin}}, joined, digest, {{digest}} AS content, bitAnd({{known}}, bitNot(known)) AS new_borrowed
FROM
(
    SELECT {{completed}}, {{origin}}, digest, known, toBool({{has_completion}}) AS joined
    FROM
    (
        SELECT *, {{known}} AS known FROM copies
        WHERE {{is_here}}
            AND {{key_hash}} NOT IN (SELECT {{key_hash}} AS key FROM copies GROUP BY key HAVING count() > 1 {{linked}})
    ) AS c
    {{join_completion}}
)
