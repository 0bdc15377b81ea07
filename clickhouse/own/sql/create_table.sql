-- As weir's own aggregates: key_1 Date, month Date, matched SimpleAggregateFunction(sum, Int64), and more such sums.
CREATE TABLE IF NOT EXISTS {{table}} ({{columns}})
ENGINE = AggregatingMergeTree
ORDER BY ({{order}})
SETTINGS allow_nullable_key = 1, fsync_after_insert = 1, fsync_part_directory = 1, min_rows_to_fsync_after_merge = 1
