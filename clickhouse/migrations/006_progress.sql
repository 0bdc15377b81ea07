-- The addresses that `weir follow` has asked a node about, on the first shard.
CREATE TABLE IF NOT EXISTS log_lookups
(
    address FixedString(20) CODEC(NONE),
    block UInt32,
    answer Enum8('account' = 0, 'contract' = 1, 'created' = 2),
    time DateTime('UTC') DEFAULT now()
)
ENGINE = MergeTree
ORDER BY address
SETTINGS {{deletable}}, index_granularity = 1024;

-- How far the tables hold each partition, written on every shard before the offset is committed. A restored
-- shard brings its older rows back with it. consumers/stored-offsets.ts explains `epoch`.
CREATE TABLE IF NOT EXISTS log_stored_offsets
(
    epoch String,
    topic String,
    partition Int32,
    offset UInt64
)
ENGINE = ReplacingMergeTree(offset)
ORDER BY (epoch, topic, partition);

-- How many messages the topics had been given when the source was sent.
ALTER TABLE log_sources ADD COLUMN IF NOT EXISTS messages UInt64 DEFAULT 1;

-- Three numbers for each message: when it was produced, and how many of its records were valid and were not.
ALTER TABLE log_batches ADD COLUMN IF NOT EXISTS messages Array(UInt64) CODEC(ZSTD(1));

-- The fenced intents again, where a DELETE on ClickHouse 25.8.2 can see them. A restart empties it, and also ends
-- the sessions whose statements it would stop.
CREATE TABLE IF NOT EXISTS log_fenced (id String) ENGINE = Memory;
