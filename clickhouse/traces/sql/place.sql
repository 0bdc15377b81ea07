-- Gives the rows of a table what they lack of their hash, block and time, where `places` has that.
SELECT
    r.* REPLACE (
        ifNull(p.found_hash, r.transaction_hash) AS transaction_hash,
        ifNull(p.found_block, r.block_number) AS block_number,
        ifNull(p.found_time, r.block_timestamp) AS block_timestamp,
        ifNull(p.found_index, r.transaction_index) AS transaction_index)
FROM (SELECT *, {{place_key}} AS place_key FROM {{rows}}) AS r
LEFT JOIN
(
    SELECT
        place_key, any(found_hash) AS found_hash, any(toNullable(found_block)) AS found_block,
        any(toNullable(found_time)) AS found_time, any(found_index) AS found_index
    FROM ({{places}})
    GROUP BY place_key
) AS p USING (place_key)
