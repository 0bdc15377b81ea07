-- Ether that moved. Accounts are also given 64-bit keys, which halve the memory of the pair counts; two
-- that shared a key would only bring in extra candidates, since the marking works on whole addresses.
SELECT
    block_number, block_timestamp, transaction_index, hash, has_hash, from_address,
    assumeNotNull(t.to_address) AS recipient, value, '' AS token,
    cityHash64(from_address) AS source, cityHash64(recipient) AS target
FROM {{raw_transactions}} AS t
WHERE value > 0 AND t.to_address IS NOT NULL AND ifNull(receipt_status, 1) = 1
