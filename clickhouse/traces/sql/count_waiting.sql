-- A trace that was sent several times waits once, and one that was removed since does not wait.
SELECT lacks, count() AS rows
FROM
(
    SELECT any({{lacks}}) AS lacks FROM log_unplaced
    GROUP BY transaction_hash, from_address, to_address, value, occurrence
    HAVING argMax(action, produced) != 'remove'
    UNION ALL
    SELECT 'calls' FROM ({{verdicts}}) WHERE NOT is_decided GROUP BY tree, trace_address HAVING argMax(action, produced) != 'remove'
)
GROUP BY lacks
