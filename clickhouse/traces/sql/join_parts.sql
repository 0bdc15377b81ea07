-- Adds to `calls` the trees of `parts`, with all that has ever come of them from the same tool.
INSERT INTO calls
SELECT *, {{logged_tree}}, false, produced IN (SELECT produced FROM parts)
FROM
(
    SELECT {{columns}}, {{origin}}, message, action, batch FROM parts
    UNION ALL
    SELECT {{columns}}, {{origin}}, 0, action, batch FROM log_calls
    WHERE (block_number, transaction_hash) IN (SELECT block_number, transaction_hash FROM parts)
)
ORDER BY message DESC
LIMIT 1 BY transaction_hash, trace_address, produced
