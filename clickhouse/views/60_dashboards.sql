-- What the dashboards read besides the summaries.

-- The datasets that have any record. Receipts count once they are in their transactions.
CREATE OR REPLACE VIEW base_loaded AS
SELECT 'receipts' AS dataset FROM {{agg_fees}} HAVING sum(transactions) > 0
{{loaded_datasets}};

-- One row: a map from an address's bytes to its label's name.
CREATE OR REPLACE VIEW base_names AS
SELECT CAST(groupArray((substring(address, 1), name)), 'Map(String, String)') AS names
FROM {{raw_labels}} FINAL
WHERE NOT removed;

-- The parts of agg_hours, not yet summed.
CREATE OR REPLACE VIEW base_hours AS
SELECT hour AS time, transactions, wei, gas_price_sum, gas_price_count, receipts, fees_wei FROM {{agg_hours}};

CREATE OR REPLACE VIEW base_transfer_months AS
SELECT month FROM {{agg_tokens}} GROUP BY month HAVING sum(transfers) > 0;

-- Each address twice: the index is on its text, and its bytes are far quicker to compare and to group by.
CREATE OR REPLACE VIEW base_transactions AS
SELECT
    block_number, transaction_index, block_timestamp AS time,
    if(t.has_hash, '0x' || lower(hex(t.hash)), NULL) AS hash,
    t.from_address AS from_bytes, '0x' || lower(hex(t.from_address)) AS from_address,
    t.to_address AS to_bytes, '0x' || lower(hex(t.to_address)) AS to_address,
    value, ifNull(receipt_status, 1) = 1 AS moved, receipt_status, gas, gas_price, receipt_gas_used,
    toUInt256(toUInt128(receipt_gas_used) * coalesce(receipt_effective_gas_price, gas_price, 0)) AS fee
FROM {{raw_transactions}} AS t;

CREATE OR REPLACE VIEW base_token_transfers AS
SELECT
    block_timestamp AS time, token_address AS token,
    t.from_address AS from_bytes, '0x' || lower(hex(t.from_address)) AS from_address,
    t.to_address AS to_bytes, '0x' || lower(hex(t.to_address)) AS to_address,
    value
FROM {{raw_token_transfers}} AS t;

-- Rings of Ether and of tokens alike. A ring of Ether has no token.
CREATE OR REPLACE VIEW base_rings AS
SELECT ring, token, members, transfers, volume_wei AS volume, confidence, first_seen, last_seen FROM {{summary_wash_rings}}
WHERE generation = (SELECT max(generation) FROM {{log_generations}} WHERE name = 'wash')
UNION ALL
SELECT ring, token, members, transfers, volume_wei, confidence, first_seen, last_seen FROM {{summary_token_wash_rings}}
WHERE generation = (SELECT max(generation) FROM {{log_generations}} WHERE name = 'token_wash');

CREATE OR REPLACE VIEW base_ring_transfers AS
SELECT ring, token, block_number, block_timestamp, hash, from_address, to_address, toUInt256(value) AS value
FROM {{summary_wash_transfers}}
WHERE generation = (SELECT max(generation) FROM {{log_generations}} WHERE name = 'wash')
UNION ALL
SELECT ring, token, block_number, block_timestamp, hash, from_address, to_address, value
FROM {{summary_token_wash_transfers}}
WHERE generation = (SELECT max(generation) FROM {{log_generations}} WHERE name = 'token_wash');

-- One row, whose `version` changes whenever a transaction or a token transfer is added, changed or removed.
CREATE OR REPLACE VIEW base_version AS
SELECT
    assumeNotNull((SELECT sum(transactions) FROM {{agg_months}})) AS transactions,
    assumeNotNull((SELECT sum(transfers) FROM {{agg_tokens}})) AS transfers,
    toString(cityHash64(transactions, transfers,
        assumeNotNull((SELECT sum(cityHash64(value)) FROM {{log_meta}} FINAL WHERE key = 'revision')))) AS version;

CREATE OR REPLACE VIEW summary_busy AS
SELECT flow, address, is_party, toDateTime(month, 'UTC') AS time, party, count, low, high, first, last
FROM {{summary_flows}}
WHERE generation = (
    SELECT max(generation) FROM {{log_generations}} WHERE name = 'busy' AND options = (SELECT '"' || version || '"' FROM base_version));

-- One row, whose `version` changes with base_version's, and whenever a listing is added, changed or removed.
CREATE OR REPLACE VIEW base_scam_version AS
SELECT toString(cityHash64(assumeNotNull((SELECT version FROM base_version)), sum(cityHash64(address, s.version)))) AS version
FROM {{raw_scams}} AS s FINAL;

-- Has at least the transactions from and to listed addresses: from their copy while that is current.
CREATE OR REPLACE VIEW base_scam_transactions AS
WITH assumeNotNull((
    SELECT max(generation) FROM {{log_generations}}
    WHERE name = 'scam_transactions' AND options = (SELECT '"' || version || '"' FROM base_scam_version))) AS current
SELECT time, from_bytes, from_address, to_bytes, to_address, value, toBool(moved) AS moved
FROM base_transactions
WHERE current = 0
UNION ALL
SELECT time, from_bytes, '0x' || lower(hex(from_bytes)), to_bytes, '0x' || lower(hex(to_bytes)), value, moved
FROM {{summary_scam_transactions}}
WHERE generation = current;
