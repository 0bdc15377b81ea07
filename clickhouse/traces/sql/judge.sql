-- The records that the calls give.
CREATE TEMPORARY TABLE verdicts ENGINE = Memory AS {{verdicts}};

CREATE TEMPORARY TABLE judged ENGINE = Memory AS
SELECT
    transaction_hash, block_number, block_timestamp, transaction_index,
    -- A contract that is its own heir, and was made in the same transaction, burns its Ether.
    if(
        v.trace_type = 'selfdestruct' AND from_address = to_address
            AND (tree, from_address) IN (SELECT tree, to_address FROM calls WHERE trace_type = 'create'),
        'burn', v.trace_type) AS trace_type,
    from_address, to_address, value, toUInt32(place - 1) AS occurrence, trace_address, {{origin}}, message, action, is_fresh
FROM
(
    -- Equal transfers are numbered in the order of their arrival, so that a later part of a tree renumbers none.
    SELECT
        *,
        dense_rank() OVER (PARTITION BY tree, from_address, to_address, value ORDER BY arrival, {{path_order}}) AS place,
        count() OVER (PARTITION BY tree, from_address, to_address, value) AS equals
    FROM (SELECT *, min(batch) OVER (PARTITION BY tree, trace_address) AS arrival FROM verdicts WHERE is_decided)
) AS v
-- An earlier part is judged again only where this batch can have changed its verdict or its number.
WHERE is_fresh OR status IS NULL OR equals > 1
UNION ALL
SELECT
    transaction_hash, block_number, block_timestamp, transaction_index,
    if({{has_failed}} AND value != 0, 'failed_transaction', 'transaction'), toFixedString('', 20), toFixedString('', 20), 0, 0, '',
    {{origin}}, message, action, is_fresh
FROM calls
-- A table that neither counts calls nor judges them is of use only if it has them all.
WHERE trace_address = '' AND (is_whole OR (subtraces IS NULL AND status IS NULL) OR tree IN ({{whole_logged}}))
UNION ALL
SELECT
    transaction_hash, block_number, block_timestamp, transaction_index, trace_type, from_address, to_address, value, occurrence,
    trace_address, {{origin}}, message, {action:String}, true
FROM staged
WHERE {{needs_no_tree}} AND NOT {{has_failed}} AND ({{pays}} OR trace_type IN ('transaction', 'failed_transaction'))
