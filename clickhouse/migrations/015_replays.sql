-- How far each replay has read each of its partitions. `seen` is renewed for as long as it runs.
CREATE TABLE IF NOT EXISTS log_replays
(
    -- As in log_batches.
    run String,
    dataset LowCardinality(String),
    topic LowCardinality(String),
    partition Int32,
    first_offset Int64,
    next_offset Int64,
    -- The offset after its last.
    end_offset Int64,
    began DateTime64(3, 'UTC'),
    seen DateTime64(3, 'UTC') DEFAULT now64(3),
    ended Bool
)
ENGINE = ReplacingMergeTree(seen)
ORDER BY (run, topic, partition)
TTL toDateTime(began) + INTERVAL 30 DAY;
