-- What a table of merged records keeps beside each row. A row stands for its own copy, the best-ranked one,
-- so a record that came once takes no other space. Rows from before these columns count as the earliest.
ADD COLUMN IF NOT EXISTS batch UInt64,
ADD INDEX IF NOT EXISTS by_batch batch TYPE minmax GRANULARITY 8,
-- The own copy's stamp (see kafka/stamp.ts), and if it is a replacement, the microsecond of its command.
ADD COLUMN IF NOT EXISTS produced UInt128 CODEC(ZSTD(1)),
ADD COLUMN IF NOT EXISTS supersedes UInt64,
-- Where it came from, for the list of conflicts. `sender` is a hash of the source and the producer's run.
ADD COLUMN IF NOT EXISTS source LowCardinality(String),
ADD COLUMN IF NOT EXISTS line UInt64 CODEC(Delta, LZ4),
ADD COLUMN IF NOT EXISTS sender UInt32,
-- A bit for each field that other copies filled. All are set when the own copy is in the history instead.
ADD COLUMN IF NOT EXISTS borrowed UInt64,
-- Whether a record of another dataset, such as a receipt, completes it.
ADD COLUMN IF NOT EXISTS joined Bool,
-- Materialized views pass over such a row: the change that wrote it adds its own difference.
ADD COLUMN IF NOT EXISTS revised Bool
