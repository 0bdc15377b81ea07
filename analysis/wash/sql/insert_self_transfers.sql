-- A ring's id is the start of the SHA-256 of its members' bytes, in order.
INSERT INTO summary_wash_transfers
SELECT
    {generation:UInt64}, left(lower(hex(SHA256(from_address))), 12), block_number, block_timestamp,
    if(has_hash, hash, NULL), from_address, recipient, value, 0
FROM ({{transfers}})
WHERE from_address = recipient
