-- Every movement of Ether, and what that adds up to for each address.

-- The transactions with a value whose traces tell that they failed. That is news where no receipt has a status.
CREATE OR REPLACE VIEW base_failures AS
SELECT block_number, '0x' || lower(hex(transaction_hash)) AS hash FROM {{agg_failures}}
GROUP BY block_number, transaction_hash
HAVING sum(failures) > 0;

CREATE OR REPLACE VIEW base_ether_flows AS
SELECT
    shown_block AS block_number, time AS block_timestamp, hash AS transaction_hash, flow.1 AS kind,
    toNullable(t.from_address) AS from_address, flow.2 AS to_address, flow.3 AS value
FROM
(
    SELECT
        *,
        moved AND NOT (receipt_status IS NULL AND (t.block_number, ifNull(hash, '')) GLOBAL IN (SELECT * FROM base_failures)) AS took_effect,
        toUInt256(ifNull(fee, blob_fee) - blob_fee) AS gas_fee,
        least(toUInt256(ifNull(receipt_gas_used, 0)) * base_fee, gas_fee) AS base_part
    FROM base_transactions AS t
    LEFT JOIN (SELECT *, true AS has_block FROM base_fee_blocks) AS b USING (block_number)
) AS t
ARRAY JOIN
[
    ('transaction', ifNull(t.to_address, '0x' || lower(hex(created))), toUInt256(if(took_effect, t.value, 0))),
    if(has_block, ('tip', '0x' || lower(hex(miner)), toUInt256(gas_fee - base_part)), ('fee', NULL, gas_fee)),
    ('burn', NULL, toUInt256(base_part + if(fee IS NULL, 0, blob_fee)))
] AS flow
WHERE flow.3 != 0
UNION ALL
SELECT
    block_number, time, if(flow = 'reward' OR trace_type = 'daofork', NULL, hash), flow, if(flow = 'reward', NULL, from_address),
    if(flow = 'burn', NULL, to_address), value
FROM base_traces
WHERE flow != ''
UNION ALL
SELECT block_number, time, NULL, 'withdrawal', NULL, to_address, value FROM base_withdrawals WHERE value != 0;

CREATE OR REPLACE VIEW ether_flows AS SELECT * FROM base_ether_flows;

-- The same by address, not yet summed, from the look-up indexes and the rows after them. `fee` is all that a sender paid
-- for gas and blobs. Each address is there twice, as in base_transactions. No branch's `bytes` may be Nullable: the union
-- would cast the others, and a filter on the cast column does not use an index's sorting key.
CREATE OR REPLACE VIEW base_flows AS
WITH
    assumeNotNull((SELECT watermark FROM base_transactions_watermark)) AS transactions_indexed,
    assumeNotNull((SELECT watermark FROM base_traces_watermark)) AS traces_indexed,
    assumeNotNull((SELECT watermark FROM base_withdrawals_watermark)) AS withdrawals_indexed,
    toUInt256(0) AS nothing
SELECT
    i.address AS bytes, '0x' || lower(hex(i.address)) AS address, time, 'transaction' AS kind,
    if(side = 'from', nothing, wei) AS received, if(side = 'from', wei, nothing) AS sent, fee
FROM base_transactions_index AS i
WHERE side IN ('from', 'to', 'created') AND sequence <= transactions_indexed
UNION ALL
SELECT from_bytes, from_address, time, 'transaction', nothing, toUInt256(if(moved, value, 0)), ifNull(fee, nothing)
FROM base_transactions
WHERE sequence > transactions_indexed
UNION ALL
SELECT assumeNotNull(to_bytes), to_address, time, 'transaction', toUInt256(if(moved, value, 0)), nothing, nothing
FROM base_transactions
WHERE sequence > transactions_indexed AND to_bytes IS NOT NULL
UNION ALL
SELECT assumeNotNull(created), '0x' || lower(hex(created)), time, 'transaction', toUInt256(if(moved, value, 0)), nothing, nothing
FROM base_transactions
WHERE sequence > transactions_indexed AND created IS NOT NULL
UNION ALL
-- Those count a transaction with no status as moved. Sums of wei wrap, so this takes it back.
SELECT assumeNotNull(party.1), '0x' || lower(hex(party.1)), time, 'transaction', party.2, party.3, nothing
FROM
(
    SELECT time, from_bytes, ifNull(to_bytes, created) AS recipient, toUInt256(-toInt256(value)) AS undone FROM base_transactions
    WHERE receipt_status IS NULL AND block_number GLOBAL IN (SELECT block_number FROM base_failures)
        AND (block_number, ifNull(hash, '')) GLOBAL IN (SELECT * FROM base_failures)
)
ARRAY JOIN [(toNullable(from_bytes), nothing, undone), (recipient, undone, nothing)] AS party
WHERE party.1 IS NOT NULL
UNION ALL
SELECT
    i.address, '0x' || lower(hex(i.address)), time, flow, if(side = 'to', wei, nothing), if(side = 'from', wei, nothing), nothing
FROM base_traces_index AS i
WHERE side IN ('from', 'to') AND sequence <= traces_indexed
UNION ALL
SELECT from_bytes, from_address, time, flow, nothing, value, nothing
FROM base_traces
WHERE sequence > traces_indexed AND flow IN ('internal', 'burn')
UNION ALL
SELECT to_bytes, to_address, time, flow, value, nothing, nothing
FROM base_traces
WHERE sequence > traces_indexed AND flow IN ('internal', 'reward')
UNION ALL
SELECT i.address, '0x' || lower(hex(i.address)), time, 'withdrawal', wei, nothing, nothing
FROM base_withdrawals_index AS i
WHERE side = 'to' AND sequence <= withdrawals_indexed
UNION ALL
SELECT to_bytes, to_address, time, 'withdrawal', value, nothing, nothing
FROM base_withdrawals
WHERE sequence > withdrawals_indexed
UNION ALL
-- For an address that mined nothing the right side is empty, and then no block is read.
SELECT m.miner, m.address, time, 'tip', ifNull(tips_wei, nothing), nothing, nothing
FROM base_block_fees AS f
INNER JOIN (SELECT DISTINCT miner, '0x' || lower(hex(miner)) AS address FROM {{agg_miners}}) AS m ON f.miner = m.miner;

CREATE OR REPLACE VIEW balance_changes AS
SELECT
    assumeNotNull(f.address) AS address,
    sum(received) AS received_wei,
    toUInt256(sum(sent) + sum(fee)) AS sent_wei,
    toInt256(received_wei) - toInt256(sent_wei) AS change_wei
FROM base_flows AS f
GROUP BY f.address
HAVING received_wei != 0 OR sent_wei != 0
