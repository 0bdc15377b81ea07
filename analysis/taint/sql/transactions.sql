-- The transactions that an address in `followed` took part in or mined: those in the blocks that the index names, and the rest.
SELECT * FROM {{raw_transactions}}
WHERE sequence <= transactions_indexed AND block_number GLOBAL IN
(
    SELECT block_number FROM base_transactions_index WHERE side IN ('from', 'to', 'created') AND address GLOBAL IN followed
    UNION ALL
    SELECT block_number FROM mined
) AND {{is_own}}
UNION ALL
SELECT * FROM {{raw_transactions}} WHERE sequence > transactions_indexed AND {{is_own}}
