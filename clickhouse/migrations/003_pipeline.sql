-- An insert is announced here before it starts. One that never reaches 'done' has its months repaired.
-- 'fenced' means that a repair has begun, after which the insert refuses to run.
CREATE TABLE IF NOT EXISTS log_intents
(
    id String,
    state Enum8('open' = 0, 'fenced' = 1, 'done' = 2),
    stage Int8 MATERIALIZED toInt8(state),
    dataset LowCardinality(String),
    months Array(Date),
    time DateTime('UTC') DEFAULT now()
)
ENGINE = ReplacingMergeTree(stage)
ORDER BY id
SETTINGS {{durable}};

-- One row a stored batch. These are statistics: a batch that is delivered twice is logged twice.
CREATE TABLE IF NOT EXISTS log_batches
(
    time DateTime64(3, 'UTC') DEFAULT now64(3),
    -- The producer run that sent the messages; empty for other clients.
    run String,
    dataset LowCardinality(String),
    stored UInt64,
    duplicates UInt64,
    rejected UInt64,
    skipped Map(String, UInt64),
    warnings Map(String, UInt64),
    -- From the oldest message's timestamp to its rows being visible.
    delay_seconds Float64
)
ENGINE = MergeTree
ORDER BY time
TTL toDateTime(time) + INTERVAL 30 DAY;

-- The consumer group's place in each partition, sampled by the consumers.
CREATE TABLE IF NOT EXISTS log_offsets
(
    time DateTime('UTC') DEFAULT now(),
    topic LowCardinality(String),
    partition Int32,
    first_offset Int64,
    committed_offset Int64,
    end_offset Int64
)
ENGINE = MergeTree
ORDER BY time
TTL time + INTERVAL 7 DAY;

-- Sources that were sent to their end, by a key that changes with their content.
CREATE TABLE IF NOT EXISTS log_sources
(
    key String,
    -- Which topics its rows are on; empty when they are known to be in the tables.
    topics String,
    time DateTime('UTC') DEFAULT now()
)
ENGINE = ReplacingMergeTree(time)
ORDER BY (key, topics);

-- Tables that are rebuilt whole have a partition a generation. One is listed here once it is complete, and
-- views read the latest that is listed.
CREATE TABLE IF NOT EXISTS log_generations
(
    name LowCardinality(String),
    generation UInt64,
    -- What queries/data_version.sql gave before the build began.
    data_version String,
    options String,
    seconds Float64,
    time DateTime64(3, 'UTC') DEFAULT now64(3)
)
ENGINE = ReplacingMergeTree(generation)
ORDER BY name
SETTINGS {{durable}};
