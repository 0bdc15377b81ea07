-- Puts the records that can be stored now in place of the calls.
TRUNCATE TABLE staged;

INSERT INTO staged ({{record}}, {{origin}}, message)
SELECT
    transaction_hash, block_number, block_timestamp, transaction_index,
    -- Until Cancun, any contract that was its own heir burnt its Ether.
    if(trace_type = 'selfdestruct' AND from_address = to_address AND block_timestamp < 1710338135, 'burn', trace_type),
    from_address, to_address, value, occurrence, trace_address, {{origin}}, message
FROM {{rows}}
-- A removal needs no time.
WHERE action = {action:String} AND ({{lacks}} = '' OR (action = 'remove' AND {{lacks}} = 'time'))
ORDER BY block_number
