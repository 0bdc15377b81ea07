-- Every measure is a sum, a minimum or a maximum, so that inserting (raw minus aggregate) repairs it.
-- Counts are signed. The unsigned sums wrap, which makes adding a negative difference exact, and are wide
-- enough that no true total can wrap. Each aggregate has a twin in differences/, which recomputes it.

CREATE TABLE IF NOT EXISTS agg_months
(
    month Date,
    transactions SimpleAggregateFunction(sum, Int64),
    wei SimpleAggregateFunction(sum, UInt256),
    gas_price_sum SimpleAggregateFunction(sum, UInt128),
    gas_price_count SimpleAggregateFunction(sum, Int64)
)
ENGINE = AggregatingMergeTree
ORDER BY month
SETTINGS {{durable}};

CREATE MATERIALIZED VIEW IF NOT EXISTS agg_months_mv TO agg_months AS
SELECT
    toStartOfMonth(block_timestamp) AS month,
    toInt64(count()) AS transactions,
    sumIf(toUInt256(value), ifNull(receipt_status, 1) = 1) AS wei,
    sum(toUInt128(ifNull(gas_price, 0))) AS gas_price_sum,
    toInt64(count(gas_price)) AS gas_price_count
FROM raw_transactions
GROUP BY month;

-- Kept for every receiving address, so that contracts and scams that arrive last still apply.
CREATE TABLE IF NOT EXISTS agg_addresses
(
    address FixedString(20),
    month Date,
    transactions SimpleAggregateFunction(sum, Int64),
    wei SimpleAggregateFunction(sum, UInt256),
    gas_limit_sum SimpleAggregateFunction(sum, UInt128),
    gas_limit_count SimpleAggregateFunction(sum, Int64),
    gas_used_sum SimpleAggregateFunction(sum, UInt128),
    gas_used_count SimpleAggregateFunction(sum, Int64),
    first_seen SimpleAggregateFunction(min, DateTime('UTC')),
    last_seen SimpleAggregateFunction(max, DateTime('UTC'))
)
ENGINE = AggregatingMergeTree
ORDER BY (address, month)
SETTINGS {{durable}};

CREATE MATERIALIZED VIEW IF NOT EXISTS agg_addresses_mv TO agg_addresses AS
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
WHERE to_address IS NOT NULL
GROUP BY address, month;

CREATE TABLE IF NOT EXISTS agg_miners
(
    miner FixedString(20),
    month Date,
    blocks SimpleAggregateFunction(sum, Int64),
    total_size SimpleAggregateFunction(sum, Int64),
    -- Over the blocks that have any of the five hex columns: their count, those columns' bytes, their size.
    overhead_blocks SimpleAggregateFunction(sum, Int64),
    overhead_bytes SimpleAggregateFunction(sum, Int64),
    overhead_block_size SimpleAggregateFunction(sum, Int64)
)
ENGINE = AggregatingMergeTree
ORDER BY (miner, month)
SETTINGS {{durable}};

CREATE MATERIALIZED VIEW IF NOT EXISTS agg_miners_mv TO agg_miners AS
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
GROUP BY miner, month;

-- A copy of agg_addresses for contracts and scam addresses only, which keeps the dashboards quick.
-- queries/fill_summary.sql rebuilds it whole, so it never needs repair.
CREATE TABLE IF NOT EXISTS summary_addresses
(
    generation UInt64,
    address FixedString(20),
    month Date,
    -- Empty when the address is not a contract.
    kind LowCardinality(String),
    is_scam Bool,
    transactions Int64,
    wei UInt256,
    gas_limit_sum UInt128,
    gas_limit_count Int64,
    gas_used_sum UInt128,
    gas_used_count Int64
)
ENGINE = MergeTree
PARTITION BY generation
ORDER BY (is_scam, address, month)
SETTINGS {{durable}};
