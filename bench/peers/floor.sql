-- What ClickHouse does by itself: a raw table with a monthly and a by-address view. It syncs as weir does,
-- and neither validates nor looks for duplicates.
CREATE TABLE floor_raw
(
    hash String, nonce UInt64, block_hash String, block_number UInt64, transaction_index UInt32,
    from_address String, to_address String, value UInt256, gas UInt64, gas_price UInt64, input String,
    block_timestamp DateTime('UTC'), max_fee_per_gas Nullable(UInt64), max_priority_fee_per_gas Nullable(UInt64),
    transaction_type UInt8
)
ENGINE = MergeTree ORDER BY block_number SETTINGS fsync_after_insert = 1, fsync_part_directory = 1;

CREATE MATERIALIZED VIEW floor_months
ENGINE = SummingMergeTree ORDER BY month SETTINGS fsync_after_insert = 1, fsync_part_directory = 1 AS
SELECT toStartOfMonth(block_timestamp) AS month, count() AS transactions, sum(value) AS wei FROM floor_raw GROUP BY month;

CREATE MATERIALIZED VIEW floor_addresses
ENGINE = SummingMergeTree ORDER BY to_address SETTINGS fsync_after_insert = 1, fsync_part_directory = 1 AS
SELECT to_address, count() AS transactions, sum(value) AS wei FROM floor_raw GROUP BY to_address;
