CREATE TABLE IF NOT EXISTS raw_prices
(
    day DateTime('UTC'),
    -- A decimal number, in its shortest spelling.
    usd String
)
ENGINE = MergeTree
ORDER BY day
SETTINGS {{durable}}, {{deletable}};

ALTER TABLE raw_prices {{add_bookkeeping}};
ALTER TABLE raw_prices {{add_file}};

CREATE TABLE IF NOT EXISTS history_prices
ENGINE = ReplacingMergeTree ORDER BY (day, produced, kind) SETTINGS {{durable}}
EMPTY AS SELECT {{history_columns}} FROM raw_prices;

-- The results of `weir taint`, on the first shard. A source's rows count once this table names their generation.
CREATE TABLE IF NOT EXISTS log_taints
(
    source String,
    generation UInt64,
    -- When it began to read.
    began DateTime('UTC'),
    hops UInt8,
    -- The days on which what reached the source counts as taken.
    first_day Date,
    last_day Date,
    cautions Array(String)
)
ENGINE = ReplacingMergeTree(generation)
ORDER BY source
SETTINGS {{durable}};

CREATE TABLE IF NOT EXISTS summary_taint_hops
(
    source String,
    generation UInt64,
    hop UInt8,
    -- Its place among the source's payments, in the order of the chain.
    place UInt32,
    transaction_hash Nullable(String),
    block_number Nullable(UInt32),
    block_timestamp DateTime('UTC'),
    from_address Nullable(String),
    to_address Nullable(String),
    value UInt256,
    tainted_wei UInt256
)
ENGINE = MergeTree
ORDER BY (source, generation, hop, place)
SETTINGS {{durable}}, {{deletable}};

CREATE TABLE IF NOT EXISTS summary_taint_ends
(
    source String,
    generation UInt64,
    address Nullable(String),
    fate String,
    wei UInt256
)
ENGINE = MergeTree
ORDER BY (source, generation)
SETTINGS {{durable}}, {{deletable}}
