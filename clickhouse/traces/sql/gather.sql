-- Sorts the staged calls. Of a tree that is whole in the batch, `calls` gets only what its verdicts need. `parts` gets
-- all the calls of the other trees.
CREATE TEMPORARY TABLE whole_trees ENGINE = Memory AS {{whole_staged}};

CREATE TEMPORARY TABLE calls ENGINE = Memory AS
SELECT
    {{columns}}, {{origin}}, message, {action:String} AS action, {batch:UInt64} AS batch, {{staged_tree}} AS tree,
    true AS is_whole, true AS is_fresh
FROM staged
WHERE (trace_address = '' OR {{pays}} OR {{has_failed}} OR trace_type = 'create') AND NOT {{needs_no_tree}} AND tree IN whole_trees;

CREATE TEMPORARY TABLE parts ENGINE = Memory AS
SELECT {{columns}}, {{origin}}, message, {action:String} AS action, {batch:UInt64} AS batch
FROM staged
WHERE NOT {{needs_no_tree}} AND {{staged_tree}} NOT IN whole_trees
