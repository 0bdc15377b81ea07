-- Adds to `scope` every record that could be matched with one in it, before the change or after.
CREATE TEMPORARY TABLE groups ENGINE = Memory AS
SELECT {{group}} AS group FROM staged
UNION ALL
SELECT {{group}} FROM {{raw}} WHERE {{in_scope}}
UNION ALL
SELECT {{group}} FROM {{history}} WHERE kind = 'copy' AND {{in_scope}};

CREATE TEMPORARY TABLE neighbours ENGINE = Memory AS
SELECT {{key_hash}}, {{block}} FROM {{raw}} WHERE {{near_scope}} AND {{group}} GLOBAL IN groups
UNION ALL
SELECT {{key_hash}}, {{block}} FROM {{history}}
WHERE NOT {{flag}} AND kind = 'copy' AND {{near_scope}} AND {{group}} GLOBAL IN groups;

INSERT INTO scope SELECT * FROM neighbours
