-- Which of the accounts that could be in a ring or a round trip are services.
CREATE TEMPORARY TABLE suspects ENGINE = Memory AS
SELECT from_address AS account FROM ({{transfers}})
WHERE source = target OR source GLOBAL IN (SELECT source FROM trimmed)
GROUP BY account
UNION DISTINCT
SELECT DISTINCT arrayJoin([from_address, to_address]) FROM ({{item_transfers}}) WHERE (token_address, item) GLOBAL IN items;

CREATE TEMPORARY TABLE services ENGINE = Memory AS
SELECT address AS account FROM {{raw_contracts}} WHERE address GLOBAL IN suspects
UNION DISTINCT
SELECT account FROM ({{dealings}}) GROUP BY account HAVING uniq(other) > {maxCounterparties:UInt32};

-- A pool: in nearly all of its transactions it takes one token and gives another, and it deals with more than the
-- two neighbours that a member of a ring has. So does a bot that does nothing but swap. Paying for an NFT is
-- no swap.
INSERT INTO services
SELECT account
FROM
(
    SELECT
        account, groupUniqArrayIf(3)(token_address, sends AND NOT is_item) AS given,
        groupUniqArrayIf(3)(token_address, NOT sends AND NOT is_item) AS taken, groupUniqArray(3)(other) AS others
    FROM (SELECT * FROM ({{dealings}}) WHERE account GLOBAL NOT IN services)
    GROUP BY account, transaction_hash
)
GROUP BY account
HAVING avg(notEmpty(given) AND notEmpty(taken) AND arrayUniq(arrayConcat(given, taken)) > 1) >= 0.8
    AND length(groupUniqArrayArray(3)(others)) > 2;

-- A router often sends a token to itself before it sends it on. That is one payment, and no ring of one.
CREATE TEMPORARY TABLE passed_on ENGINE = Memory AS
SELECT DISTINCT source, hash FROM ({{transfers}})
WHERE source != target AND (source, hash) GLOBAL IN (SELECT source, hash FROM ({{transfers}}) WHERE source = target);

CREATE TEMPORARY TABLE private_pairs ENGINE = Memory AS
SELECT * FROM trimmed
WHERE source NOT IN (SELECT source FROM ({{transfers}}) WHERE from_address GLOBAL IN services)
