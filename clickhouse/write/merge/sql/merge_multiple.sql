-- The rows of the other records.

CREATE TEMPORARY TABLE contested ENGINE = Memory AS
SELECT * FROM copies WHERE ({{key}}) NOT IN (SELECT {{key}} FROM merged);

-- Replacements go first, the latest of them first; then the copies in the order in which they were produced.
-- A `hashless` copy is a row with no identity that was matched with the record.
CREATE TEMPORARY TABLE ranked ENGINE = Memory AS
SELECT *, toUInt32(rowNumberInAllBlocks()) AS place
FROM
(
    SELECT * FROM
    (
        SELECT {{columns}}, {{origin}}, digest, held, message, {{known}} AS known, role FROM ({{rekeyed}})
        {{completions}}
    )
    WHERE {{is_here}}
    ORDER BY supersedes DESC, produced, digest
)
SETTINGS max_threads = 1, query_plan_remove_redundant_sorting = 0;

-- Each field comes from the first copy that has it and is not refused. The row can stand for its own copy if it agrees with it.
INSERT INTO merged
SELECT {{columns}}, {{origin}}, joined, digest, {{digest}}, if({{own_digest}} = digest, borrowed, {{no_own}})
FROM
(
    SELECT *, bitAnd({{known}}, bitNot(known)) AS borrowed
    FROM
    (
        SELECT {{key}}, {{first_values}}, toBool(({{key}}) IN (SELECT {{key}} FROM ranked WHERE role = 'completion')) AS joined
        FROM ranked AS r
        WHERE place NOT IN (SELECT rank FROM ({{refused}}))
        GROUP BY {{key}}
    )
);

-- The copies that no row stands for.
CREATE TEMPORARY TABLE other_copies ENGINE = Memory AS
SELECT * FROM contested
WHERE {{is_here}}
    AND ({{key}}, produced, digest) NOT IN (SELECT {{key}}, produced, digest FROM merged WHERE new_borrowed != {{no_own}})
