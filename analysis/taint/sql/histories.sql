-- All that the addresses in `followed` received and paid, by address and in the order of the chain. The rows are those of
-- ether_flows, but a sender's fee is one. `id` is the same for both sides of a payment.
WITH
    assumeNotNull((SELECT watermark FROM base_transactions_watermark)) AS transactions_indexed,
    assumeNotNull((SELECT watermark FROM base_traces_watermark)) AS traces_indexed,
    assumeNotNull((SELECT watermark FROM base_withdrawals_watermark)) AS withdrawals_indexed,
    CAST(NULL AS Nullable(FixedString(20))) AS nobody,
    CAST([] AS Array(UInt32)) AS no_path,
    4294967295 AS after_transactions
SELECT
    lower(hex(assumeNotNull(side.1))) AS address, side.2 AS isIn, toString(id) AS id, toString(value) AS wei, is_fee AS isFee,
    block_number AS block, place AS index, toUInt32(time) AS seconds, lower(hex(side.3)) AS party, lower(hex(hash)) AS hash
FROM
(
    SELECT
        block_number, ifNull(transaction_index, 0) AS place, t.hash AS tie, if(has_hash, t.hash, NULL) AS hash, flow.1 AS step,
        no_path AS path, block_timestamp AS time, flow.2 AS sender, flow.3 AS receiver, flow.4 AS value, step = 0 AS is_fee,
        cityHash64(t.hash, step) AS id
    FROM
    (
        SELECT
            *,
            toUInt256(toUInt128(ifNull(receipt_gas_used, 0)) * coalesce(receipt_effective_gas_price, gas_price, 0)) AS gas_fee,
            if(is_mined, toUInt256(gas_fee - least(toUInt256(ifNull(receipt_gas_used, 0)) * base_fee, gas_fee)), toUInt256(0)) AS tip,
            is_mined AND miner = from_address AS tips_itself,
            ifNull(receipt_status = 1, (block_number, hash) NOT IN (SELECT block_number, transaction_hash FROM failures)) AS moved
        FROM
        (
            SELECT
                hash, has_hash, block_number, block_timestamp, transaction_index, from_address, value, gas_price, receipt_status,
                ifNull(to_address, receipt_contract_address) AS recipient, receipt_gas_used, receipt_effective_gas_price,
                toUInt256(toUInt128(ifNull(receipt_blob_gas_used, 0)) * ifNull(receipt_blob_gas_price, 0)) AS blob_fee
            FROM ({{transactions}})
        ) AS r
        LEFT JOIN (SELECT *, true AS is_mined FROM mined) AS b USING (block_number)
    ) AS t
    ARRAY JOIN
    [
        (0, toNullable(from_address), nobody, toUInt256(gas_fee + if(receipt_gas_used IS NULL, 0, blob_fee) - if(tips_itself, tip, 0))),
        -- A tip is clean: what paid it has ended as a fee.
        (1, nobody, toNullable(miner), if(tips_itself, toUInt256(0), tip)),
        (2, toNullable(from_address), recipient, toUInt256(if(moved, t.value, 0)))
    ] AS flow
    UNION ALL
    SELECT
        block_number,
        multiIf(is_call, coalesce(own_index, transaction_index, 0), trace_type = 'daofork', -1, after_transactions),
        transaction_hash, if(is_call, transaction_hash, NULL), 3,
        arrayPushBack(arrayMap(step -> toUInt32OrZero(step), splitByChar(',', trace_address)), occurrence), block_timestamp,
        if(is_call OR trace_type = 'daofork', from_address, nobody), if(trace_type = 'burn', nobody, to_address), toUInt256(value),
        trace_type = 'burn', cityHash64(transaction_hash, from_address, to_address, value, occurrence)
    FROM (SELECT *, trace_type IN ('call', 'create', 'selfdestruct', 'burn') AS is_call FROM calls) AS c
    -- An explorer's trace has no index, and a transaction that has none is placed by its hash.
    LEFT JOIN
    (
        SELECT hash AS transaction_hash, toNullable(ifNull(transaction_index, 0)) AS own_index FROM {{raw_transactions}}
        WHERE block_number GLOBAL IN (SELECT block_number FROM calls) AND hash GLOBAL IN (SELECT transaction_hash FROM calls)
    ) AS i USING (transaction_hash)
    UNION ALL
    SELECT
        block_number, after_transactions, toFixedString('', 32), NULL, 4, no_path, block_timestamp, nobody, address,
        toUInt256(value), false, cityHash64(withdrawal_index)
    FROM {{raw_withdrawals}}
    WHERE address GLOBAL IN followed AND (sequence > withdrawals_indexed OR block_number GLOBAL IN
        (SELECT block_number FROM base_withdrawals_index WHERE side = 'to' AND address GLOBAL IN followed))
) AS f
ARRAY JOIN [(sender, false, receiver), (receiver, true, sender)] AS side
WHERE value != 0 AND side.1 IN followed AND ifNull(sender != receiver, true)
ORDER BY side.1, block_number, place, tie, step, path, f.id
