-- The sums of fees, internal transfers and rewards, for the views after this file.

-- The blocks that can split a fee. From London on that needs their base fee.
CREATE OR REPLACE VIEW base_fee_blocks AS
SELECT number AS block_number, miner, ifNull(base_fee_per_gas, 0) AS base_fee
FROM {{raw_blocks}}
WHERE base_fee_per_gas IS NOT NULL OR timestamp < 1628166822;

-- The fees of each block's transactions that have a receipt. Where the block is not loaded, its miner and its split are null.
CREATE OR REPLACE VIEW base_block_fees AS
SELECT
    month, time, block_number, receipts, fees_wei, blob_fees_wei, miner,
    if(known_base_fee IS NULL, NULL, least(toUInt256(gas_used) * known_base_fee, fees_wei)) AS burnt_wei,
    toUInt256(fees_wei - burnt_wei) AS tips_wei
FROM
(
    SELECT
        month, block_number, time, sum(a.receipts) AS receipts, sum(a.gas_used) AS gas_used, sum(a.fees_wei) AS fees_wei,
        sum(a.blob_fees_wei) AS blob_fees_wei
    FROM {{agg_block_fees}} AS a
    GROUP BY month, block_number, time
    HAVING receipts != 0
) AS f
LEFT JOIN
(
    SELECT block_number, toNullable(b.miner) AS miner, toNullable(base_fee) AS known_base_fee FROM base_fee_blocks AS b
) AS b USING (block_number);

CREATE OR REPLACE VIEW base_has_traces AS SELECT count() > 0 AS has_traces FROM {{raw_traces}};

-- These are parts of their tables, not yet summed.
CREATE OR REPLACE VIEW base_trace_hours AS SELECT hour AS time, traced, transfers, wei, rewarded_blocks FROM {{agg_trace_hours}};

CREATE OR REPLACE VIEW base_blob_fees AS SELECT time, blob_fees_wei FROM {{agg_block_fees}} WHERE blob_fees_wei != 0;

CREATE OR REPLACE VIEW base_rewards AS SELECT miner, month, wei FROM {{agg_rewards}};

CREATE OR REPLACE VIEW base_contract_internal AS
SELECT address, month, transfers, wei FROM {{agg_contract_internal}} WHERE level = 'month';

CREATE OR REPLACE VIEW base_scam_internal AS
SELECT address, month, transfers, wei FROM {{agg_scam_internal}} WHERE level = 'month'
