-- Every copy of a scam listing and of a label, from which write/sql/plan_latest.sql makes the row. `edition` names the
-- unchanged file that a copy came from, or is 0. The rows that are stored already become the first copies.
CREATE TABLE IF NOT EXISTS history_scams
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
    action Enum8('add' = 1, 'replace' = 2, 'remove' = 3),
    source String,
    line UInt64,
    edition UInt32,
    file UInt64,
    INDEX by_file file TYPE bloom_filter(0.001) GRANULARITY 8
)
ENGINE = ReplacingMergeTree
ORDER BY (id, address, version, action)
SETTINGS {{durable}};

INSERT INTO history_scams (id, name, url, coin, category, subcategory, address, status, version, action)
SELECT id, name, url, coin, category, subcategory, address, status, version, if(removed, 'remove', 'add') FROM raw_scams FINAL;

CREATE TABLE IF NOT EXISTS history_labels
(
    address FixedString(20),
    name String,
    kind String,
    version UInt256,
    action Enum8('add' = 1, 'replace' = 2, 'remove' = 3),
    source String,
    line UInt64,
    edition UInt32,
    file UInt64,
    INDEX by_file file TYPE bloom_filter(0.001) GRANULARITY 8
)
ENGINE = ReplacingMergeTree
ORDER BY (address, version, action)
SETTINGS {{durable}};

INSERT INTO history_labels (address, name, kind, version, action)
SELECT address, name, kind, version, if(removed, 'remove', 'add') FROM raw_labels FINAL;

-- `version` is that of a record's last copy, and `changed` that of the last one which counts.
ALTER TABLE raw_scams ADD COLUMN IF NOT EXISTS changed UInt256 DEFAULT version;
ALTER TABLE raw_labels ADD COLUMN IF NOT EXISTS changed UInt256 DEFAULT version;
