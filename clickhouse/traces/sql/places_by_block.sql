-- The times of the blocks that some traces name, from the blocks or else from their transactions.
WITH wanted AS (SELECT DISTINCT block_number FROM {{rows}} WHERE {{lacks}} = 'time')
SELECT
    'time ' || toString(number) AS place_key, CAST(NULL AS Nullable(FixedString(32))) AS found_hash, number AS found_block,
    timestamp AS found_time, CAST(NULL AS Nullable(UInt32)) AS found_index
FROM
(
    SELECT number, timestamp FROM {{raw_blocks}} WHERE number GLOBAL IN (SELECT * FROM wanted)
    UNION ALL
    SELECT block_number, any(block_timestamp) FROM {{raw_transactions}} WHERE block_number GLOBAL IN (SELECT * FROM wanted) GROUP BY block_number
)
