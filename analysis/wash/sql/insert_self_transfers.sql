-- A ring's id is the start of the SHA-256 of its token's and its members' bytes, in order.
INSERT INTO {{evidence}}
SELECT
    {generation:UInt64}, left(lower(hex(SHA256(token || from_address))), 12), block_number, block_timestamp,
    if(has_hash, hash, NULL), from_address, recipient, value, 0, token
FROM ({{transfers}})
WHERE from_address = recipient AND {{is_private}}
