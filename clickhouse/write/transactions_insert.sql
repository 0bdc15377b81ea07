INSERT INTO raw_transactions ({{fields}}, has_hash, batch)
SELECT {{fields}}, {hashed:Bool}, {batch:UInt64}
FROM staged
WHERE {{intent_is_open}}
    AND hash NOT IN
    (
        SELECT hash FROM raw_transactions
        WHERE {{nearby}} AND hash IN (SELECT hash FROM staged)
    )
    -- One source may have hashes and another none. Then the transfer itself is all that they share.
    AND (NOT {mixed:Bool} OR (block_number, from_address, ifNull(to_address, ''), value) NOT IN
    (
        SELECT block_number, from_address, ifNull(to_address, ''), value FROM {{raw_transactions}}
        WHERE {mixed:Bool} AND has_hash != {hashed:Bool} AND {{nearby}}
    ))
LIMIT 1 BY hash
