-- An account on a cycle both sends and receives.
CREATE OR REPLACE TEMPORARY TABLE {{into}} ENGINE = Memory AS
SELECT * FROM {{from}}
WHERE source IN (SELECT target FROM {{from}}) AND target IN (SELECT source FROM {{from}})
