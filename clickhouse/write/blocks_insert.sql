INSERT INTO raw_blocks ({{fields}}, batch)
SELECT {{fields}}, {batch:UInt64}
FROM staged
WHERE {{intent_is_open}}
    AND number NOT IN (SELECT number FROM raw_blocks WHERE number IN (SELECT number FROM staged))
LIMIT 1 BY number
