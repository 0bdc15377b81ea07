-- The sums by hour give the sums by month.
DROP VIEW IF EXISTS agg_months_mv;
DROP VIEW IF EXISTS agg_fees_mv;

CREATE TABLE IF NOT EXISTS agg_token_hours
(
    month Date,
    hour DateTime('UTC'),
    transfers SimpleAggregateFunction(sum, Int64)
)
ENGINE = AggregatingMergeTree
ORDER BY (month, hour)
SETTINGS {{durable}};

-- The rankings. rankings/ranking.ts explains `level`. `listed` is 1 in all for each address that the list names.
CREATE TABLE IF NOT EXISTS agg_contracts
(
    level Enum8('listed' = 0, 'month' = 1, 'total' = 2, 'kind' = 3, 'first_digits' = 4),
    month Date,
    address FixedString(20),
    kind Enum8('erc20' = 1, 'erc721' = 2, 'other' = 3),
    listed SimpleAggregateFunction(sum, Int64),
    transactions SimpleAggregateFunction(sum, Int64),
    wei SimpleAggregateFunction(sum, UInt256),
    gas_limit_sum SimpleAggregateFunction(sum, UInt128),
    gas_limit_count SimpleAggregateFunction(sum, Int64),
    gas_used_sum SimpleAggregateFunction(sum, UInt128),
    gas_used_count SimpleAggregateFunction(sum, Int64),
    INDEX by_first_digits left(hex(left(address, 2)), 3) TYPE minmax GRANULARITY 1
)
ENGINE = AggregatingMergeTree
ORDER BY (level, month, address, kind)
SETTINGS {{durable}}, index_granularity = 1024;

CREATE TABLE IF NOT EXISTS agg_scams
(
    level Enum8('listed' = 0, 'month' = 1),
    address FixedString(20),
    month Date,
    listed SimpleAggregateFunction(sum, Int64),
    transactions SimpleAggregateFunction(sum, Int64),
    wei SimpleAggregateFunction(sum, UInt256)
)
ENGINE = AggregatingMergeTree
ORDER BY (level, address, month)
SETTINGS {{durable}}, index_granularity = 1024;

CREATE TABLE IF NOT EXISTS agg_scam_tokens
(
    level Enum8('listed' = 0, 'month' = 1),
    address FixedString(20),
    token_address FixedString(20),
    month Date,
    listed SimpleAggregateFunction(sum, Int64),
    transfers SimpleAggregateFunction(sum, Int64),
    above_zero SimpleAggregateFunction(sum, Int64),
    low SimpleAggregateFunction(sum, UInt256),
    high SimpleAggregateFunction(sum, UInt256)
)
ENGINE = AggregatingMergeTree
ORDER BY (level, address, token_address, month)
SETTINGS {{durable}}, index_granularity = 1024;

-- The look-up indexes. lookups/lookup-index.ts explains `side` and `sequence`. A merge drops the entries that cancel.
CREATE TABLE IF NOT EXISTS index_transactions
(
    side Enum8('watermark' = 0, 'hash' = 1, 'from' = 2, 'to' = 3, 'created' = 4),
    address FixedString(20) CODEC(ZSTD(1)),
    time DateTime('UTC') CODEC(Delta, ZSTD(1)),
    block_number UInt32 CODEC(Delta, ZSTD(1)),
    sequence UInt64 CODEC(ZSTD(1)),
    -- The other side. A creation has none.
    party Nullable(FixedString(20)),
    count Int64 CODEC(ZSTD(1)),
    -- What was moved, so 0 for a transaction that failed.
    wei UInt256
)
ENGINE = SummingMergeTree
PRIMARY KEY (side, address, time)
ORDER BY (side, address, time, block_number, sequence, party)
SETTINGS {{durable}}, index_granularity = 1024, allow_nullable_key = 1, max_bytes_to_merge_at_max_space_in_pool = 4294967296;

CREATE TABLE IF NOT EXISTS index_token_transfers
(
    side Enum8('watermark' = 0, 'hash' = 1, 'from' = 2, 'to' = 3),
    address FixedString(20) CODEC(ZSTD(1)),
    time DateTime('UTC') CODEC(Delta, ZSTD(1)),
    block_number UInt32 CODEC(Delta, ZSTD(1)),
    sequence UInt64 CODEC(ZSTD(1)),
    token FixedString(20),
    count Int64 CODEC(ZSTD(1)),
    -- The lower and upper 128 bits of the value, as in agg_tokens.
    low UInt256,
    high UInt256
)
ENGINE = SummingMergeTree
PRIMARY KEY (side, address, time)
ORDER BY (side, address, time, block_number, sequence, token)
SETTINGS {{durable}}, index_granularity = 1024, max_bytes_to_merge_at_max_space_in_pool = 4294967296;

-- The rows that are stored already are in the order of their batches.
ALTER TABLE raw_transactions
    ADD COLUMN IF NOT EXISTS sequence UInt64 DEFAULT greatest(batch, 1),
    ADD INDEX IF NOT EXISTS by_sequence sequence TYPE minmax GRANULARITY 16;
ALTER TABLE raw_token_transfers
    ADD COLUMN IF NOT EXISTS sequence UInt64 DEFAULT greatest(batch, 1),
    ADD INDEX IF NOT EXISTS by_sequence sequence TYPE minmax GRANULARITY 16;

-- The server does this in the background, a part at a time, and carries on after a restart.
ALTER TABLE raw_transactions MATERIALIZE INDEX by_sequence;
ALTER TABLE raw_token_transfers MATERIALIZE INDEX by_sequence;

-- For a key whose times must be found again: no earlier time is in doubt.
ALTER TABLE log_pending ADD COLUMN IF NOT EXISTS since DateTime('UTC');

-- A least number of parts makes up that number with a large part, which a stream then rewrites at every merge. A high
-- base is a least ratio of the merged size to the largest part's: merges stay wide, and are of parts of a like size.
-- ClickHouse lowers the base as parts pile up, so 100 merges about 35 parts at once, and 20 about 17.
ALTER TABLE raw_transactions MODIFY SETTING min_parts_to_merge_at_once = 0, merge_selector_base = 100;
ALTER TABLE raw_receipts MODIFY SETTING min_parts_to_merge_at_once = 0, merge_selector_base = 100;
ALTER TABLE raw_token_transfers MODIFY SETTING min_parts_to_merge_at_once = 0, merge_selector_base = 100;
ALTER TABLE agg_addresses MODIFY SETTING min_parts_to_merge_at_once = 0, merge_selector_base = 20;
ALTER TABLE agg_token_recipients MODIFY SETTING min_parts_to_merge_at_once = 0, merge_selector_base = 20;

-- All of these were made from other tables. On shards, each had a twin.
DROP TABLE IF EXISTS
    all_agg_months, all_agg_fees, all_summary_addresses, all_summary_leaders, all_summary_kinds, all_summary_token_sums,
    all_summary_scam_leaders, all_summary_flows, all_summary_scam_transactions,
    agg_months, agg_fees, summary_addresses, summary_leaders, summary_kinds, summary_token_sums, summary_scam_leaders,
    summary_flows, summary_scam_transactions
