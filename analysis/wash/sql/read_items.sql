-- The transfers of each item that may have come back, in the order in which they happened. An account that can be
-- no owner is empty.
SELECT
    hex(token_address) AS token, item, toUInt32(block_timestamp) AS time, hex(transaction_hash) AS hash,
    if(from_address GLOBAL IN services OR from_address = token_address, '', hex(from_address)) AS from,
    if(to_address GLOBAL IN services OR to_address = token_address, '', hex(to_address)) AS to,
    from_address IN {{nobody}} OR to_address IN {{nobody}} AS is_end
FROM ({{item_transfers}})
WHERE (token_address, item) GLOBAL IN items
ORDER BY token_address, item, block_number, log_index, batch_index
