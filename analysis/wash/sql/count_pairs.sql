-- An edge with fewer transfers cannot hold a set together for that many rounds.
CREATE TEMPORARY TABLE pairs ENGINE = Memory AS
SELECT source, target, count() AS weight
FROM ({{transfers}})
WHERE source != target
GROUP BY source, target
HAVING weight >= {minRounds:UInt32}
