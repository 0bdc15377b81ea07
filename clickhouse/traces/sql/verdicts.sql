-- The paying calls below the top level that nothing has undone. One `is_decided` once all the calls above it are known.
-- Where a call has come several times, its latest copy says whether it failed.
WITH
    splitByChar(',', trace_address) AS path,
    arrayMap(depth -> cityHash64(tree, arrayStringConcat(arraySlice(path, 1, depth), ',')), range(length(path) + 1)) AS lineage
SELECT
    *,
    is_whole OR status IS NOT NULL OR trace_type = 'uncle_reward'
        OR arrayAll(call -> call IN (SELECT cityHash64(tree, trace_address) FROM {{calls}} WHERE NOT is_whole), lineage) AS is_decided
FROM {{calls}}
WHERE trace_address != '' AND {{pays}} AND NOT arrayExists(call -> call IN
(
    SELECT cityHash64(tree, trace_address) AS node FROM {{calls}} GROUP BY node HAVING argMax({{has_failed}}, produced)
), lineage)
    -- Only the contract that was called can destroy itself. Where one keeps its Ether, anvil repeats the payment to it instead.
    AND NOT (trace_type = 'selfdestruct'
        AND lineage[-2] IN (SELECT cityHash64(tree, trace_address) FROM {{calls}} WHERE trace_type = 'call')
        AND (lineage[-2], from_address) NOT IN (SELECT cityHash64(tree, trace_address), to_address FROM {{calls}}))
