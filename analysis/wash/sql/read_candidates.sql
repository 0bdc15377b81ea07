-- The transfers inside each component, in the order in which they happened.
SELECT
    a.component AS component, block_number AS block, toUInt32(block_timestamp) AS time,
    if(has_hash, hex(t.hash), '') AS hash, hex(from_address) AS from, hex(recipient) AS to, value, hex(t.token) AS token
FROM
(
    SELECT * FROM ({{transfers}})
    WHERE source != target
        AND source GLOBAL IN (SELECT account FROM accounts) AND target GLOBAL IN (SELECT account FROM accounts)
) AS t
INNER JOIN accounts AS a ON a.account = t.source
INNER JOIN accounts AS b ON b.account = t.target
WHERE a.component = b.component
ORDER BY component, block_number, transaction_index, t.hash
