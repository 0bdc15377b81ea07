-- What has been sent of each file. It takes over from log_sources, which kept a row for every version of a file, and
-- which still has the entries of earlier releases. state/loaded-files.ts explains the columns.
CREATE TABLE IF NOT EXISTS log_files
(
    file UInt64,
    key String,
    state LowCardinality(String),
    stale Bool,
    hashless Bool,
    mark String,
    -- The datasets that the release which read it could load.
    datasets Array(LowCardinality(String)),
    -- Which topics its rows are on, and how many messages those had then. Empty when they are known to be in the tables.
    topics String,
    messages UInt64,
    -- When its load began.
    began DateTime('UTC'),
    time DateTime64(6, 'UTC') DEFAULT now64(6)
)
ENGINE = ReplacingMergeTree(time)
ORDER BY file;

-- No copy from this file counts if it was produced before the retraction. Every shard has all of them.
CREATE TABLE IF NOT EXISTS log_retractions
(
    dataset LowCardinality(String),
    file UInt64,
    produced UInt128
)
ENGINE = ReplacingMergeTree(produced)
ORDER BY (dataset, file)
SETTINGS {{durable}};

ALTER TABLE raw_transactions {{add_file}};
ALTER TABLE history_transactions {{add_file}};
ALTER TABLE raw_blocks {{add_file}};
ALTER TABLE history_blocks {{add_file}};
ALTER TABLE raw_contracts {{add_file}};
ALTER TABLE history_contracts {{add_file}};
ALTER TABLE raw_receipts {{add_file}};
ALTER TABLE history_receipts {{add_file}};
ALTER TABLE raw_token_transfers {{add_file}};
ALTER TABLE history_token_transfers {{add_file}};
ALTER TABLE raw_tokens {{add_file}};
ALTER TABLE history_tokens {{add_file}};
