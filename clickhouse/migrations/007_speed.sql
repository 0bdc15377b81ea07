-- An index is used only for the very expression that it is on, so these are those of the view `transactions`.
ALTER TABLE raw_transactions
    ADD INDEX IF NOT EXISTS by_hash if(has_hash, '0x' || lower(hex(hash)), NULL) TYPE bloom_filter(0.005) GRANULARITY 1,
    ADD INDEX IF NOT EXISTS by_sender '0x' || lower(hex(from_address)) TYPE bloom_filter(0.005) GRANULARITY 1,
    ADD INDEX IF NOT EXISTS by_recipient '0x' || lower(hex(to_address)) TYPE bloom_filter(0.005) GRANULARITY 1;

-- The server does this in the background, a part at a time, and carries on after a restart.
ALTER TABLE raw_transactions MATERIALIZE INDEX by_hash, MATERIALIZE INDEX by_sender, MATERIALIZE INDEX by_recipient;

-- A merge costs as much for each row as its insert did. Wide merges write each row again once or twice, where the
-- default's would do so five times. The cap bounds the free space that a merge needs.
ALTER TABLE raw_transactions
    MODIFY SETTING min_parts_to_merge_at_once = 40, max_bytes_to_merge_at_max_space_in_pool = 4294967296;
ALTER TABLE agg_addresses MODIFY SETTING min_parts_to_merge_at_once = 16;

-- The rows of summary_addresses for the contracts that can be among the top 100 of any range of months.
CREATE TABLE IF NOT EXISTS summary_leaders AS summary_addresses;

-- Its sums by kind of contract. `contracts` are those active in `month` that were last active in `previous`.
CREATE TABLE IF NOT EXISTS summary_kinds
(
    generation UInt64,
    kind LowCardinality(String),
    month Date,
    previous Nullable(Date),
    contracts UInt64,
    transactions Int64,
    wei UInt256,
    gas_limit_sum UInt128,
    gas_limit_count Int64,
    gas_used_sum UInt128,
    gas_used_count Int64
)
ENGINE = MergeTree
PARTITION BY generation
ORDER BY month
SETTINGS {{durable}};
