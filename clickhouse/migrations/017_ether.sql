ALTER TABLE raw_transactions
    ADD COLUMN IF NOT EXISTS receipt_blob_gas_used Nullable(UInt64),
    ADD COLUMN IF NOT EXISTS receipt_blob_gas_price Nullable(UInt64);
ALTER TABLE history_transactions
    ADD COLUMN IF NOT EXISTS receipt_blob_gas_used Nullable(UInt64),
    ADD COLUMN IF NOT EXISTS receipt_blob_gas_price Nullable(UInt64);
ALTER TABLE raw_receipts
    ADD COLUMN IF NOT EXISTS blob_gas_used Nullable(UInt64),
    ADD COLUMN IF NOT EXISTS blob_gas_price Nullable(UInt64);
ALTER TABLE history_receipts
    ADD COLUMN IF NOT EXISTS blob_gas_used Nullable(UInt64),
    ADD COLUMN IF NOT EXISTS blob_gas_price Nullable(UInt64);

-- By block, because the block's base fee splits the fees, and the block can come later or be on another shard.
CREATE TABLE IF NOT EXISTS agg_block_fees
(
    month Date,
    block_number UInt32 CODEC(Delta, LZ4),
    time DateTime('UTC') CODEC(Delta, LZ4),
    receipts SimpleAggregateFunction(sum, Int64),
    gas_used SimpleAggregateFunction(sum, UInt128),
    fees_wei SimpleAggregateFunction(sum, UInt256),
    blob_fees_wei SimpleAggregateFunction(sum, UInt256)
)
ENGINE = AggregatingMergeTree
ORDER BY (month, block_number, time)
SETTINGS {{durable}};

-- The entries that are there lack their fees and the Ether of creations. With no entries the watermark is 0, so look-ups
-- read the rows until the index has been built again.
TRUNCATE TABLE index_transactions;
ALTER TABLE index_transactions
    ADD COLUMN IF NOT EXISTS fee UInt256 CODEC(ZSTD(1)),
    -- On the very expression of the view balance_changes.
    ADD INDEX IF NOT EXISTS by_address '0x' || lower(hex(address)) TYPE minmax GRANULARITY 8;

-- schemas/datasets/traces.ts explains the columns. Those after trace_address are of the calls, and are empty here.
CREATE TABLE IF NOT EXISTS raw_traces
(
    transaction_hash FixedString(32),
    block_number UInt32 CODEC(Delta, LZ4),
    block_timestamp DateTime('UTC') CODEC(Delta, LZ4),
    transaction_index Nullable(UInt32),
    -- Besides the types that pay: `burn` for a selfdestruct that destroys its Ether, and `transaction` or
    -- `failed_transaction` for the mark that a transaction was traced.
    trace_type String,
    from_address FixedString(20),
    to_address FixedString(20),
    value UInt128,
    occurrence UInt32,
    trace_address String,
    subtraces Nullable(UInt32),
    failed Nullable(UInt8),
    status Nullable(UInt8),
    tool String,
    INDEX by_time block_timestamp TYPE minmax GRANULARITY 1,
    INDEX by_hash '0x' || lower(hex(transaction_hash)) TYPE bloom_filter(0.005) GRANULARITY 1,
    INDEX by_sender '0x' || lower(hex(from_address)) TYPE bloom_filter(0.005) GRANULARITY 1,
    INDEX by_recipient '0x' || lower(hex(to_address)) TYPE bloom_filter(0.005) GRANULARITY 1
)
ENGINE = MergeTree
ORDER BY block_number
SETTINGS {{durable}}, {{deletable}}, min_bytes_for_wide_part = 268435456, merge_selector_base = 100,
    max_bytes_to_merge_at_max_space_in_pool = 4294967296;

CREATE TABLE IF NOT EXISTS raw_withdrawals
(
    withdrawal_index UInt64 CODEC(Delta, LZ4),
    validator_index Nullable(UInt64),
    address FixedString(20),
    value UInt128,
    block_number UInt32 CODEC(Delta, LZ4),
    block_timestamp DateTime('UTC') CODEC(Delta, LZ4),
    INDEX by_time block_timestamp TYPE minmax GRANULARITY 1,
    INDEX by_recipient '0x' || lower(hex(address)) TYPE bloom_filter(0.005) GRANULARITY 1
)
ENGINE = MergeTree
ORDER BY block_number
SETTINGS {{durable}}, {{deletable}}, merge_selector_base = 100, max_bytes_to_merge_at_max_space_in_pool = 4294967296;

ALTER TABLE raw_traces {{add_bookkeeping}};
ALTER TABLE raw_traces {{add_file}};
ALTER TABLE raw_withdrawals {{add_bookkeeping}};
ALTER TABLE raw_withdrawals {{add_file}};

CREATE TABLE IF NOT EXISTS history_traces
ENGINE = ReplacingMergeTree
ORDER BY (block_number, transaction_hash, from_address, to_address, value, occurrence, produced, kind)
SETTINGS {{durable}}
EMPTY AS SELECT {{history_columns}} FROM raw_traces;

CREATE TABLE IF NOT EXISTS history_withdrawals
ENGINE = ReplacingMergeTree ORDER BY (block_number, withdrawal_index, produced, kind) SETTINGS {{durable}}
EMPTY AS SELECT {{history_columns}} FROM raw_withdrawals;

-- The calls of trees that did not come whole in one batch. They stay, since a part that is sent again needs the others.
CREATE TABLE IF NOT EXISTS log_calls
ENGINE = ReplacingMergeTree ORDER BY (block_number, transaction_hash, tool, trace_address, produced)
SETTINGS {{durable}}
EMPTY AS SELECT * EXCEPT (borrowed, joined, revised), '' AS action FROM raw_traces;

ALTER TABLE log_calls ADD INDEX IF NOT EXISTS by_batch batch TYPE minmax GRANULARITY 8;

-- The judged traces that wait for their block or their transaction.
CREATE TABLE IF NOT EXISTS log_unplaced
ENGINE = MergeTree ORDER BY (block_number, transaction_hash) SETTINGS {{durable}}, {{deletable}}
EMPTY AS SELECT * EXCEPT (batch, borrowed, joined, revised), '' AS action FROM raw_traces;

ALTER TABLE raw_traces
    ADD COLUMN IF NOT EXISTS sequence UInt64,
    ADD INDEX IF NOT EXISTS by_sequence sequence TYPE minmax GRANULARITY 16;
ALTER TABLE raw_withdrawals
    ADD COLUMN IF NOT EXISTS sequence UInt64,
    ADD INDEX IF NOT EXISTS by_sequence sequence TYPE minmax GRANULARITY 16;

CREATE TABLE IF NOT EXISTS agg_trace_hours
(
    month Date,
    hour DateTime('UTC'),
    -- Transactions whose whole tree was seen.
    traced SimpleAggregateFunction(sum, Int64),
    transfers SimpleAggregateFunction(sum, Int64),
    wei SimpleAggregateFunction(sum, UInt256),
    rewarded_blocks SimpleAggregateFunction(sum, Int64)
)
ENGINE = AggregatingMergeTree
ORDER BY (month, hour)
SETTINGS {{durable}};

CREATE TABLE IF NOT EXISTS agg_internal_recipients
(
    address FixedString(20),
    month Date,
    transfers SimpleAggregateFunction(sum, Int64),
    wei SimpleAggregateFunction(sum, UInt256)
)
ENGINE = AggregatingMergeTree
ORDER BY (address, month)
SETTINGS {{durable}}, merge_selector_base = 20;

CREATE TABLE IF NOT EXISTS agg_rewards
(
    miner FixedString(20),
    month Date,
    rewards SimpleAggregateFunction(sum, Int64),
    wei SimpleAggregateFunction(sum, UInt256)
)
ENGINE = AggregatingMergeTree
ORDER BY (miner, month)
SETTINGS {{durable}};

-- The transactions with a value whose trace failed. Receipts from before October 2017 do not tell that.
CREATE TABLE IF NOT EXISTS agg_failures
(
    month Date,
    block_number UInt32,
    transaction_hash FixedString(32),
    failures SimpleAggregateFunction(sum, Int64)
)
ENGINE = AggregatingMergeTree
ORDER BY (month, block_number, transaction_hash)
SETTINGS {{durable}}, merge_selector_base = 20;

CREATE TABLE IF NOT EXISTS agg_withdrawal_hours
(
    month Date,
    hour DateTime('UTC'),
    withdrawals SimpleAggregateFunction(sum, Int64),
    wei SimpleAggregateFunction(sum, UInt256)
)
ENGINE = AggregatingMergeTree
ORDER BY (month, hour)
SETTINGS {{durable}};

-- Two rankings of agg_internal_recipients.
CREATE TABLE IF NOT EXISTS agg_contract_internal
(
    level Enum8('listed' = 0, 'month' = 1),
    address FixedString(20),
    month Date,
    listed SimpleAggregateFunction(sum, Int64),
    transfers SimpleAggregateFunction(sum, Int64),
    wei SimpleAggregateFunction(sum, UInt256)
)
ENGINE = AggregatingMergeTree
ORDER BY (level, address, month)
SETTINGS {{durable}}, index_granularity = 1024;

CREATE TABLE IF NOT EXISTS agg_scam_internal AS agg_contract_internal;

CREATE TABLE IF NOT EXISTS index_traces
(
    side Enum8('watermark' = 0, 'hash' = 1, 'from' = 2, 'to' = 3),
    address FixedString(20) CODEC(ZSTD(1)),
    time DateTime('UTC') CODEC(Delta, ZSTD(1)),
    block_number UInt32 CODEC(Delta, ZSTD(1)),
    sequence UInt64 CODEC(ZSTD(1)),
    -- As ether_flows has it: internal, reward or burn.
    flow String,
    -- The other side. A reward and a burn have none.
    party Nullable(FixedString(20)),
    count Int64 CODEC(ZSTD(1)),
    wei UInt256,
    INDEX by_count count TYPE minmax GRANULARITY 16,
    INDEX by_address '0x' || lower(hex(address)) TYPE minmax GRANULARITY 8
)
ENGINE = SummingMergeTree
PRIMARY KEY (side, address, time)
ORDER BY (side, address, time, block_number, sequence, flow, party)
SETTINGS {{durable}}, index_granularity = 1024, allow_nullable_key = 1, max_bytes_to_merge_at_max_space_in_pool = 4294967296;

CREATE TABLE IF NOT EXISTS index_withdrawals
(
    side Enum8('watermark' = 0, 'to' = 3),
    address FixedString(20) CODEC(ZSTD(1)),
    time DateTime('UTC') CODEC(Delta, ZSTD(1)),
    block_number UInt32 CODEC(Delta, ZSTD(1)),
    sequence UInt64 CODEC(ZSTD(1)),
    count Int64 CODEC(ZSTD(1)),
    wei UInt256,
    INDEX by_address '0x' || lower(hex(address)) TYPE minmax GRANULARITY 8
)
ENGINE = SummingMergeTree
PRIMARY KEY (side, address, time)
ORDER BY (side, address, time, block_number, sequence)
SETTINGS {{durable}}, index_granularity = 1024, max_bytes_to_merge_at_max_space_in_pool = 4294967296
