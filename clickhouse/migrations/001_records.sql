-- The rows themselves. Hashes, addresses and data are bytes here; the public views show them as hex.
-- `batch` names the insert that stored a row, which is how a writer learns how many of its rows were new.

CREATE TABLE IF NOT EXISTS raw_transactions
(
    -- Without has_hash, this is a digest of the content and of how often that content came before.
    hash FixedString(32) CODEC(NONE),
    has_hash Bool,
    nonce Nullable(UInt64) CODEC(T64, LZ4),
    block_hash Nullable(FixedString(32)) CODEC(LZ4),
    block_number UInt32 CODEC(Delta, LZ4),
    transaction_index Nullable(UInt32) CODEC(T64, LZ4),
    from_address FixedString(20) CODEC(LZ4),
    to_address Nullable(FixedString(20)) CODEC(LZ4),
    value UInt128 CODEC(LZ4),
    gas Nullable(UInt64) CODEC(T64, LZ4),
    gas_price Nullable(UInt64) CODEC(LZ4),
    input Nullable(String) CODEC(LZ4),
    block_timestamp DateTime('UTC') CODEC(Delta, LZ4),
    max_fee_per_gas Nullable(UInt128) CODEC(LZ4),
    max_priority_fee_per_gas Nullable(UInt128) CODEC(LZ4),
    transaction_type Nullable(UInt32) CODEC(LZ4),
    receipt_cumulative_gas_used Nullable(UInt64) CODEC(LZ4),
    receipt_gas_used Nullable(UInt64) CODEC(LZ4),
    receipt_contract_address Nullable(FixedString(20)) CODEC(LZ4),
    receipt_status Nullable(UInt8) CODEC(LZ4),
    receipt_effective_gas_price Nullable(UInt64) CODEC(LZ4),
    batch UInt64 CODEC(LZ4),
    INDEX by_time block_timestamp TYPE minmax GRANULARITY 1,
    INDEX by_batch batch TYPE minmax GRANULARITY 8
)
ENGINE = MergeTree
-- Not by time: shuffled input would then write a part for every period in every insert.
PARTITION BY has_hash
ORDER BY block_number
-- A fresh part is one file and not one a column, which saves some ninety syncs an insert.
SETTINGS {{durable}}, min_bytes_for_wide_part = 268435456;

CREATE TABLE IF NOT EXISTS raw_blocks
(
    number UInt32 CODEC(Delta, LZ4),
    hash Nullable(FixedString(32)),
    parent_hash Nullable(FixedString(32)),
    nonce Nullable(String),
    sha3_uncles Nullable(String),
    logs_bloom Nullable(String) CODEC(ZSTD(1)),
    transactions_root Nullable(String),
    state_root Nullable(String),
    receipts_root Nullable(String),
    miner FixedString(20),
    difficulty Nullable(UInt128),
    total_difficulty Nullable(UInt128),
    size Nullable(UInt32),
    extra_data Nullable(String),
    gas_limit Nullable(UInt64),
    gas_used Nullable(UInt64),
    timestamp DateTime('UTC') CODEC(Delta, LZ4),
    transaction_count Nullable(UInt32),
    base_fee_per_gas Nullable(UInt64),
    withdrawals_root Nullable(FixedString(32)),
    batch UInt64,
    INDEX by_time timestamp TYPE minmax GRANULARITY 1,
    INDEX by_batch batch TYPE minmax GRANULARITY 8
)
ENGINE = MergeTree
ORDER BY number
SETTINGS {{durable}};

CREATE TABLE IF NOT EXISTS raw_contracts
(
    address FixedString(20) CODEC(NONE),
    bytecode Nullable(String) CODEC(ZSTD(1)),
    -- Joined by commas.
    function_sighashes String CODEC(ZSTD(1)),
    is_erc20 Nullable(UInt8),
    is_erc721 Nullable(UInt8),
    block_number Nullable(UInt32),
    block_timestamp Nullable(DateTime('UTC')),
    batch UInt64,
    INDEX by_batch batch TYPE minmax GRANULARITY 8
)
ENGINE = MergeTree
ORDER BY address
SETTINGS {{durable}};

-- No aggregate is fed from here, so a listing can simply be replaced. `version` comes from the message's
-- time and position, so replaying an old message never undoes a newer one.
CREATE TABLE IF NOT EXISTS raw_scams
(
    id UInt64,
    name String,
    url String,
    coin String,
    category String,
    subcategory String,
    address FixedString(20),
    status String,
    version UInt256,
    batch UInt64
)
ENGINE = ReplacingMergeTree(version)
ORDER BY (id, address)
SETTINGS {{durable}};

-- `id` is a digest of the text, so a row is listed once however often it is sent.
CREATE TABLE IF NOT EXISTS raw_rejects
(
    id String,
    rejected_at DateTime('UTC') DEFAULT now(),
    dataset LowCardinality(String),
    kind LowCardinality(String),
    rule LowCardinality(String),
    reason String,
    source String,
    line UInt64,
    topic LowCardinality(String),
    partition Nullable(Int32),
    offset Nullable(Int64),
    raw String CODEC(ZSTD(1)),
    -- The JSON envelope with which a retry reads `raw` again.
    envelope String CODEC(ZSTD(1)),
    resolved UInt8 DEFAULT 0
)
ENGINE = ReplacingMergeTree(resolved)
ORDER BY id
SETTINGS {{durable}};
