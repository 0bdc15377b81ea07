CREATE TABLE IF NOT EXISTS raw_token_transfers
(
    token_address FixedString(20),
    from_address FixedString(20),
    to_address FixedString(20),
    -- For ERC-721, the item's id.
    value UInt256,
    transaction_hash FixedString(32) CODEC(NONE),
    log_index UInt32 CODEC(T64, LZ4),
    block_number UInt32 CODEC(Delta, LZ4),
    block_timestamp DateTime('UTC') CODEC(Delta, LZ4),
    standard Nullable(String),
    token_id Nullable(UInt256),
    batch_index UInt32,
    INDEX by_time block_timestamp TYPE minmax GRANULARITY 1,
    -- On the very expressions of the view `token_transfers`.
    INDEX by_hash '0x' || lower(hex(transaction_hash)) TYPE bloom_filter(0.005) GRANULARITY 1,
    INDEX by_sender '0x' || lower(hex(from_address)) TYPE bloom_filter(0.005) GRANULARITY 1,
    INDEX by_recipient '0x' || lower(hex(to_address)) TYPE bloom_filter(0.005) GRANULARITY 1
)
ENGINE = MergeTree
ORDER BY block_number
SETTINGS {{durable}}, {{deletable}}, min_bytes_for_wide_part = 268435456, min_parts_to_merge_at_once = 40,
    max_bytes_to_merge_at_max_space_in_pool = 4294967296;

CREATE TABLE IF NOT EXISTS raw_tokens
(
    address FixedString(20) CODEC(NONE),
    symbol String,
    name String,
    decimals Nullable(UInt256),
    block_number Nullable(UInt32)
)
ENGINE = MergeTree
ORDER BY address
SETTINGS {{durable}}, {{deletable}};

ALTER TABLE raw_token_transfers {{add_bookkeeping}};
ALTER TABLE raw_tokens {{add_bookkeeping}};

CREATE TABLE IF NOT EXISTS history_token_transfers
ENGINE = ReplacingMergeTree ORDER BY (block_number, transaction_hash, log_index, batch_index, produced, kind)
SETTINGS {{durable}}
EMPTY AS SELECT {{history_columns}} FROM raw_token_transfers;

CREATE TABLE IF NOT EXISTS history_tokens
ENGINE = ReplacingMergeTree ORDER BY (address, produced, kind) SETTINGS {{durable}}
EMPTY AS SELECT {{history_columns}} FROM raw_tokens;

-- Two amounts can pass 256 bits. So their lower and upper 128 bits are summed apart, where neither can wrap.
CREATE TABLE IF NOT EXISTS agg_tokens
(
    token_address FixedString(20),
    month Date,
    -- Empty where it is not known.
    standard String,
    transfers SimpleAggregateFunction(sum, Int64),
    low SimpleAggregateFunction(sum, UInt256),
    high SimpleAggregateFunction(sum, UInt256)
)
ENGINE = AggregatingMergeTree
ORDER BY (token_address, month, standard)
SETTINGS {{durable}};

CREATE MATERIALIZED VIEW IF NOT EXISTS agg_tokens_mv TO agg_tokens AS
SELECT
    token_address,
    toStartOfMonth(block_timestamp) AS month,
    ifNull(standard, '') AS standard,
    toInt64(count()) AS transfers,
    sum(toUInt256(toUInt128(if(standard = 'erc721', toUInt256(1), value) AS amount))) AS low,
    sum(bitShiftRight(amount, 128)) AS high
FROM raw_token_transfers
WHERE NOT revised
GROUP BY token_address, month, standard;

-- Kept for every recipient, so that a scam that is listed last still applies.
CREATE TABLE IF NOT EXISTS agg_token_recipients
(
    address FixedString(20),
    token_address FixedString(20),
    month Date,
    transfers SimpleAggregateFunction(sum, Int64),
    above_zero SimpleAggregateFunction(sum, Int64),
    low SimpleAggregateFunction(sum, UInt256),
    high SimpleAggregateFunction(sum, UInt256)
)
ENGINE = AggregatingMergeTree
ORDER BY (address, token_address, month)
SETTINGS {{durable}}, min_parts_to_merge_at_once = 16;

CREATE MATERIALIZED VIEW IF NOT EXISTS agg_token_recipients_mv TO agg_token_recipients AS
SELECT
    to_address AS address,
    token_address,
    toStartOfMonth(block_timestamp) AS month,
    toInt64(count()) AS transfers,
    toInt64(countIf((if(ifNull(standard, '') = 'erc721', toUInt256(1), value) AS amount) != 0)) AS above_zero,
    sum(toUInt256(toUInt128(amount))) AS low,
    sum(bitShiftRight(amount, 128)) AS high
FROM raw_token_transfers
WHERE NOT revised
GROUP BY address, token_address, month;

-- For the dashboards: each token's sums by month, with how to show them. Those of a scam have its `address`.
CREATE TABLE IF NOT EXISTS summary_token_sums
(
    generation UInt64,
    is_scam Bool,
    address FixedString(20),
    token_address FixedString(20),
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
ORDER BY (is_scam, token_address, month)
SETTINGS {{durable}};

-- Rings of Ether and of tokens are written by the same statements. Ether's have no token.
ALTER TABLE summary_wash_transfers ADD COLUMN IF NOT EXISTS token String;
ALTER TABLE summary_wash_rings ADD COLUMN IF NOT EXISTS token String;

CREATE TABLE IF NOT EXISTS summary_token_wash_transfers
ENGINE = MergeTree PARTITION BY generation ORDER BY (ring, block_number) SETTINGS {{durable}}
EMPTY AS SELECT * REPLACE (toUInt256(value) AS value) FROM summary_wash_transfers;

CREATE TABLE IF NOT EXISTS summary_token_wash_rings AS summary_wash_rings;

CREATE TABLE IF NOT EXISTS summary_nft_round_trips
(
    generation UInt64,
    token FixedString(20),
    token_id UInt256,
    members Array(String),
    transfers UInt64,
    first_seen DateTime('UTC'),
    last_seen DateTime('UTC')
)
ENGINE = MergeTree
PARTITION BY generation
ORDER BY (token, token_id)
SETTINGS {{durable}};

-- As 007 has it for the transactions.
ALTER TABLE raw_receipts
    MODIFY SETTING min_parts_to_merge_at_once = 40, max_bytes_to_merge_at_max_space_in_pool = 4294967296;

-- See ledger.ts.
ALTER TABLE log_sources ADD COLUMN IF NOT EXISTS reader UInt8;
