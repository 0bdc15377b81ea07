-- What a database says of itself: its schema version, its id, and its place among the shards.
CREATE TABLE IF NOT EXISTS log_meta (key String, value String)
ENGINE = ReplacingMergeTree
ORDER BY key
SETTINGS fsync_after_insert = 1, fsync_part_directory = 1
