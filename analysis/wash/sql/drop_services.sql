-- An exchange returns money to everyone who pays in, which would join all of its users into one ring.
CREATE TEMPORARY TABLE private_pairs ENGINE = Memory AS
SELECT * FROM trimmed
WHERE NOT arrayExists(account -> account IN
(
    SELECT side.1 AS account
    FROM (SELECT arrayJoin([(source, target), (target, source)]) AS side FROM ({{transfers}}))
    WHERE account GLOBAL IN (SELECT source FROM trimmed)
    GROUP BY account
    HAVING uniq(side.2) > {maxCounterparties:UInt32}
), [source, target])
