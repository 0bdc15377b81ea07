-- The blocks of the transactions that some traces name, through the look-up index and the rows after it.
WITH wanted AS (SELECT DISTINCT transaction_hash FROM {{rows}} WHERE {{lacks}} = 'block')
SELECT
    'block ' || hex(hash) AS place_key, toNullable(hash) AS found_hash, block_number AS found_block,
    block_timestamp AS found_time, transaction_index AS found_index
FROM
(
    SELECT hash, block_number, block_timestamp, transaction_index FROM {{raw_transactions}}
    WHERE sequence > (SELECT watermark FROM base_transactions_watermark) AND hash GLOBAL IN (SELECT * FROM wanted)
    UNION ALL
    SELECT hash, block_number, block_timestamp, transaction_index FROM {{raw_transactions}}
    WHERE hash GLOBAL IN (SELECT * FROM wanted) AND block_number GLOBAL IN
    (
        SELECT block_number FROM {{index_transactions}}
        WHERE side = 'hash' AND address GLOBAL IN (SELECT toFixedString(substring(transaction_hash, 1, 8), 20) FROM wanted)
    )
)
