-- The hashes of the transactions in the blocks where some traces name theirs by its index.
SELECT
    'hash ' || toString(block_number) || ' ' || toString(assumeNotNull(transaction_index)) AS place_key,
    toNullable(hash) AS found_hash, block_number AS found_block, block_timestamp AS found_time, transaction_index AS found_index
FROM {{raw_transactions}}
WHERE has_hash AND transaction_index IS NOT NULL
    AND block_number GLOBAL IN (SELECT block_number FROM {{rows}} WHERE {{lacks}} = 'hash')
