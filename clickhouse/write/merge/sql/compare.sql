-- How the rows that should be stored differ from those that are.

CREATE TEMPORARY TABLE added ENGINE = Memory AS
SELECT * FROM merged
WHERE ({{key_hash}}, cityHash64(content, new_borrowed, produced, joined))
    NOT IN (SELECT {{key_hash}}, cityHash64(content, borrowed, produced, joined) FROM stored);

CREATE TEMPORARY TABLE dropped ENGINE = Memory AS
SELECT * FROM stored
WHERE {{is_here}} AND ({{key_hash}}, cityHash64(content, borrowed, produced, joined))
    NOT IN (SELECT {{key_hash}}, cityHash64(content, new_borrowed, produced, joined) FROM merged)
