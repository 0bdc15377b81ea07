-- As with the scams, a later version of a label replaces it.
CREATE TABLE IF NOT EXISTS raw_labels
(
    address FixedString(20) CODEC(NONE),
    name String,
    kind String,
    version UInt256,
    removed Bool
)
ENGINE = ReplacingMergeTree(version)
ORDER BY address
SETTINGS {{durable}};

CREATE TABLE IF NOT EXISTS agg_hours
(
    month Date,
    hour DateTime('UTC'),
    transactions SimpleAggregateFunction(sum, Int64),
    wei SimpleAggregateFunction(sum, UInt256),
    gas_price_sum SimpleAggregateFunction(sum, UInt128),
    gas_price_count SimpleAggregateFunction(sum, Int64),
    receipts SimpleAggregateFunction(sum, Int64),
    fees_wei SimpleAggregateFunction(sum, UInt256)
)
ENGINE = AggregatingMergeTree
ORDER BY (month, hour)
SETTINGS {{durable}};

CREATE MATERIALIZED VIEW IF NOT EXISTS agg_hours_mv TO agg_hours AS
SELECT
    toStartOfMonth(hour) AS month,
    toStartOfHour(block_timestamp) AS hour,
    toInt64(count()) AS transactions,
    sumIf(toUInt256(value), ifNull(receipt_status, 1) = 1) AS wei,
    sum(toUInt128(ifNull(gas_price, 0))) AS gas_price_sum,
    toInt64(count(gas_price)) AS gas_price_count,
    toInt64(count(receipt_gas_used)) AS receipts,
    sum(toUInt256(toUInt128(ifNull(receipt_gas_used, 0)) * coalesce(receipt_effective_gas_price, gas_price, 0))) AS fees_wei
FROM raw_transactions
WHERE NOT revised
GROUP BY hour;

-- By month, the pairs of a scam and a token that can be among the ten with the most transfers in any range of months.
CREATE TABLE IF NOT EXISTS summary_scam_leaders
(
    generation UInt64,
    id UInt64,
    name String,
    token FixedString(20),
    month Date,
    label String,
    standard LowCardinality(String),
    decimals Nullable(UInt8),
    transfers Int64,
    low UInt256,
    high UInt256
)
ENGINE = MergeTree
PARTITION BY generation
ORDER BY month
SETTINGS {{durable}};

-- What the Address dashboard would otherwise scan the rows for: see busy-addresses.ts. A row is an address's sums
-- for one `month`, or else of all time with one of its ten largest `party`s, which for token transfers are tokens.
CREATE TABLE IF NOT EXISTS summary_flows
(
    generation UInt64,
    flow LowCardinality(String),
    address FixedString(20),
    is_party Bool,
    month Date,
    party FixedString(20),
    count UInt64,
    low UInt256,
    high UInt256,
    first DateTime('UTC'),
    last DateTime('UTC')
)
ENGINE = MergeTree
PARTITION BY generation
ORDER BY (address, flow)
SETTINGS {{durable}}, index_granularity = 1024;

-- An intent that is long overdue has the repair fill the new aggregate, however often that is interrupted.
INSERT INTO log_intents (id, state, dataset, months, time)
SELECT 'upgrade to 9', 'open', 'transactions', groupUniqArray(toStartOfMonth(block_timestamp)) AS months, 0
FROM raw_transactions
HAVING notEmpty(months);
