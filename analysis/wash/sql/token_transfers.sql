-- Fungible tokens that moved, in the columns of transfers.sql. An account has a key of its own in each token, so
-- no component spans two. An amount from 2^192 is an id or a prank, and sums of such could wrap.
SELECT
    block_number, block_timestamp, log_index AS transaction_index, transaction_hash AS hash, true AS has_hash,
    from_address, to_address AS recipient, value, CAST(token_address AS String) AS token,
    cityHash64(token_address, from_address) AS source, cityHash64(token_address, to_address) AS target
FROM ({{token_moves}})
WHERE value > 0 AND bitShiftRight(value, 192) = 0 AND ifNull(standard, 'erc20') = 'erc20'
    AND token_address GLOBAL NOT IN nfts
