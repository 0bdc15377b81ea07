-- Lets stored rows change. No statement here rewrites a part, so none needs time or disk by the size of the data.

CREATE TABLE IF NOT EXISTS raw_receipts
(
    transaction_hash FixedString(32) CODEC(NONE),
    transaction_index Nullable(UInt32) CODEC(T64, LZ4),
    block_hash Nullable(FixedString(32)),
    block_number UInt32 CODEC(Delta, LZ4),
    cumulative_gas_used Nullable(UInt64) CODEC(T64, LZ4),
    gas_used UInt64 CODEC(T64, LZ4),
    contract_address Nullable(FixedString(20)),
    status Nullable(UInt8),
    effective_gas_price Nullable(UInt64)
)
ENGINE = MergeTree
ORDER BY block_number
SETTINGS {{durable}}, {{deletable}}, min_bytes_for_wide_part = 268435456;

ALTER TABLE raw_transactions MODIFY SETTING {{deletable}};
ALTER TABLE raw_blocks MODIFY SETTING {{deletable}};
ALTER TABLE raw_contracts MODIFY SETTING {{deletable}};

ALTER TABLE raw_transactions {{add_bookkeeping}};
ALTER TABLE raw_blocks {{add_bookkeeping}};
ALTER TABLE raw_contracts {{add_bookkeeping}};
ALTER TABLE raw_receipts {{add_bookkeeping}};

-- Every message about a record, other than the own copy of its row. A `copy` has the record's fields. A
-- `repeat` has only the `digest` of an equal copy, and a `removal` only the time before which none counts.
CREATE TABLE IF NOT EXISTS history_transactions
ENGINE = ReplacingMergeTree ORDER BY (block_number, hash, produced, kind) SETTINGS {{durable}}
EMPTY AS SELECT {{history_columns}} FROM raw_transactions;

CREATE TABLE IF NOT EXISTS history_blocks
ENGINE = ReplacingMergeTree ORDER BY (number, produced, kind) SETTINGS {{durable}}
EMPTY AS SELECT {{history_columns}} FROM raw_blocks;

CREATE TABLE IF NOT EXISTS history_contracts
ENGINE = ReplacingMergeTree ORDER BY (address, produced, kind) SETTINGS {{durable}}
EMPTY AS SELECT {{history_columns}} FROM raw_contracts;

CREATE TABLE IF NOT EXISTS history_receipts
ENGINE = ReplacingMergeTree ORDER BY (block_number, transaction_hash, produced, kind) SETTINGS {{durable}}
EMPTY AS SELECT {{history_columns}} FROM raw_receipts;

-- A removed listing is a later version of it.
ALTER TABLE raw_scams ADD COLUMN IF NOT EXISTS removed Bool;

-- No copy in these blocks counts if it was produced before the removal. Every shard has all of them.
CREATE TABLE IF NOT EXISTS log_removed_blocks
(
    dataset LowCardinality(String),
    first UInt32,
    last UInt32,
    produced UInt128
)
ENGINE = ReplacingMergeTree
ORDER BY (dataset, produced, first, last)
SETTINGS {{durable}};

-- An exclusive intent is a lease: while it is not done, nobody else writes its dataset.
ALTER TABLE log_intents ADD COLUMN IF NOT EXISTS exclusive Bool;

-- What a change is about to touch, so that another process can finish it.
CREATE TABLE IF NOT EXISTS log_pending
(
    intent String,
    -- A dataset for a record, an aggregate table for a key whose times must be found again, or 'month'.
    target LowCardinality(String),
    -- A hash of the record's identity, or of the aggregate's key.
    key UInt64 CODEC(NONE),
    block UInt32,
    month Date
)
ENGINE = MergeTree
PARTITION BY intent
ORDER BY target
SETTINGS {{durable}};

ALTER TABLE log_batches
    ADD COLUMN IF NOT EXISTS updated UInt64,
    ADD COLUMN IF NOT EXISTS superseded UInt64,
    ADD COLUMN IF NOT EXISTS removed UInt64,
    ADD COLUMN IF NOT EXISTS absent UInt64;

ALTER TABLE agg_months_mv MODIFY QUERY
SELECT
    toStartOfMonth(block_timestamp) AS month,
    toInt64(count()) AS transactions,
    sumIf(toUInt256(value), ifNull(receipt_status, 1) = 1) AS wei,
    sum(toUInt128(ifNull(gas_price, 0))) AS gas_price_sum,
    toInt64(count(gas_price)) AS gas_price_count
FROM raw_transactions
WHERE NOT revised
GROUP BY month;

ALTER TABLE agg_addresses_mv MODIFY QUERY
SELECT
    assumeNotNull(to_address) AS address,
    toStartOfMonth(block_timestamp) AS month,
    toInt64(count()) AS transactions,
    sumIf(toUInt256(value), ifNull(receipt_status, 1) = 1) AS wei,
    sum(toUInt128(ifNull(gas, 0))) AS gas_limit_sum,
    toInt64(count(gas)) AS gas_limit_count,
    sum(toUInt128(ifNull(receipt_gas_used, 0))) AS gas_used_sum,
    toInt64(count(receipt_gas_used)) AS gas_used_count,
    min(block_timestamp) AS first_seen,
    max(block_timestamp) AS last_seen
FROM raw_transactions
WHERE to_address IS NOT NULL AND NOT revised
GROUP BY address, month;

ALTER TABLE agg_miners_mv MODIFY QUERY
WITH arraySum(column -> ifNull(length(column), 0),
    [logs_bloom, sha3_uncles, transactions_root, state_root, receipts_root]) AS overhead
SELECT
    miner,
    toStartOfMonth(timestamp) AS month,
    toInt64(count()) AS blocks,
    toInt64(sum(ifNull(size, 0))) AS total_size,
    toInt64(countIf(overhead > 0)) AS overhead_blocks,
    toInt64(sum(overhead)) AS overhead_bytes,
    toInt64(sumIf(ifNull(size, 0), overhead > 0)) AS overhead_block_size
FROM raw_blocks
WHERE NOT revised
GROUP BY miner, month;

CREATE TABLE IF NOT EXISTS agg_fees
(
    month Date,
    transactions SimpleAggregateFunction(sum, Int64),
    wei SimpleAggregateFunction(sum, UInt256)
)
ENGINE = AggregatingMergeTree
ORDER BY month
SETTINGS {{durable}};

CREATE MATERIALIZED VIEW IF NOT EXISTS agg_fees_mv TO agg_fees AS
SELECT
    toStartOfMonth(block_timestamp) AS month,
    toInt64(count()) AS transactions,
    sum(toUInt256(toUInt128(assumeNotNull(receipt_gas_used)) * coalesce(receipt_effective_gas_price, gas_price, 0))) AS wei
FROM raw_transactions
WHERE receipt_gas_used IS NOT NULL AND NOT revised
GROUP BY month;

-- An intent that is long overdue has the repair fill the new aggregate, however often that is interrupted.
INSERT INTO log_intents (id, state, dataset, months, time)
SELECT 'upgrade to 5', 'open', 'transactions', groupUniqArray(toStartOfMonth(block_timestamp)) AS months, 0
FROM raw_transactions
WHERE receipt_gas_used IS NOT NULL
HAVING notEmpty(months);
