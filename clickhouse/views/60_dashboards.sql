-- What the dashboards read besides the answers.

-- The datasets that have any record. Receipts count once they are in their transactions.
CREATE OR REPLACE VIEW base_loaded AS
SELECT 'receipts' AS dataset FROM {{agg_hours}} HAVING sum(receipts) > 0
{{loaded_datasets}};

CREATE OR REPLACE VIEW base_labels AS
SELECT address, name, kind FROM {{raw_labels}} FINAL WHERE NOT removed;

-- The addresses that a scam list has, sorted by address. Every shard's ranking has them all.
CREATE OR REPLACE VIEW base_listed AS
SELECT address FROM agg_scams WHERE level = 'listed' GROUP BY address HAVING sum(listed) > 0;

-- The ids that an address has or had. Listings are sorted by id, so these spare a search by address the merging of them all.
CREATE OR REPLACE VIEW base_listing_ids AS
SELECT id, address FROM {{raw_scams}};

-- For reports, which can name any number of addresses. One row: a map from an address's bytes to its label's name.
CREATE OR REPLACE VIEW base_names AS
SELECT CAST(groupArray((substring(address, 1), name)), 'Map(String, String)') AS names FROM base_labels;

-- The parts of agg_hours, not yet summed.
CREATE OR REPLACE VIEW base_hours AS
SELECT hour AS time, transactions, wei, gas_price_sum, gas_price_count, receipts, fees_wei FROM {{agg_hours}};

CREATE OR REPLACE VIEW base_token_hours AS
SELECT hour AS time, transfers FROM {{agg_token_hours}};

-- Each address twice: the Bloom filter is on its text, and its bytes are far quicker to compare and to group by.
CREATE OR REPLACE VIEW base_transactions AS
SELECT
    block_number, transaction_index, block_timestamp AS time,
    if(t.has_hash, '0x' || lower(hex(t.hash)), NULL) AS hash,
    t.from_address AS from_bytes, '0x' || lower(hex(t.from_address)) AS from_address,
    t.to_address AS to_bytes, '0x' || lower(hex(t.to_address)) AS to_address,
    value, ifNull(receipt_status, 1) = 1 AS moved, receipt_status, gas, gas_price, receipt_gas_used,
    toUInt256(toUInt128(receipt_gas_used) * coalesce(receipt_effective_gas_price, gas_price, 0)) + blob_fee AS fee, sequence,
    {{shown_block}} AS shown_block, if(t.to_address IS NULL, receipt_contract_address, NULL) AS created,
    toUInt256(toUInt128(ifNull(receipt_blob_gas_used, 0)) * ifNull(receipt_blob_gas_price, 0)) AS blob_fee
FROM {{raw_transactions}} AS t
{{skip_first}};

CREATE OR REPLACE VIEW base_token_transfers AS
SELECT
    block_timestamp AS time, token_address AS token,
    t.from_address AS from_bytes, '0x' || lower(hex(t.from_address)) AS from_address,
    t.to_address AS to_bytes, '0x' || lower(hex(t.to_address)) AS to_address,
    value, block_number, '0x' || lower(hex(t.transaction_hash)) AS hash, sequence, log_index, batch_index, standard,
    if(ifNull(standard, '') = 'erc721', t.value, token_id) AS item
FROM {{raw_token_transfers}} AS t
{{skip_first}};

-- `flow` is as ether_flows has it, and empty for the mark that a transaction was traced.
CREATE OR REPLACE VIEW base_traces AS
SELECT
    block_timestamp AS time, block_number, transaction_index, '0x' || lower(hex(t.transaction_hash)) AS hash,
    t.from_address AS from_bytes, '0x' || lower(hex(t.from_address)) AS from_address,
    t.to_address AS to_bytes, '0x' || lower(hex(t.to_address)) AS to_address,
    toUInt256(t.value) AS value, trace_type, trace_address, occurrence, sequence,
    multiIf(
        trace_type IN ('call', 'create', 'selfdestruct', 'daofork'), 'internal',
        trace_type IN ('block_reward', 'uncle_reward', 'genesis'), 'reward',
        trace_type = 'burn', 'burn', '') AS flow
FROM {{raw_traces}} AS t
{{skip_first}};

CREATE OR REPLACE VIEW base_withdrawals AS
SELECT
    block_timestamp AS time, block_number, address AS to_bytes, '0x' || lower(hex(address)) AS to_address,
    toUInt256(w.value) AS value, sequence
FROM {{raw_withdrawals}} AS w
{{skip_first}};

-- Rings of Ether and of tokens alike. A ring of Ether has no token.
CREATE OR REPLACE VIEW base_rings AS
SELECT ring, token, members, transfers, volume_wei AS volume, confidence, first_seen, last_seen, rounds, imbalance, round_seconds
FROM {{summary_wash_rings}}
WHERE generation = (SELECT max(generation) FROM {{log_generations}} WHERE name = 'wash')
UNION ALL
SELECT ring, token, members, transfers, volume_wei, confidence, first_seen, last_seen, rounds, imbalance, round_seconds
FROM {{summary_token_wash_rings}}
WHERE generation = (SELECT max(generation) FROM {{log_generations}} WHERE name = 'token_wash');

CREATE OR REPLACE VIEW base_ring_transfers AS
SELECT ring, token, block_number, block_timestamp, hash, from_address, to_address, toUInt256(value) AS value
FROM {{summary_wash_transfers}}
WHERE generation = (SELECT max(generation) FROM {{log_generations}} WHERE name = 'wash')
UNION ALL
SELECT ring, token, block_number, block_timestamp, hash, from_address, to_address, value
FROM {{summary_token_wash_transfers}}
WHERE generation = (SELECT max(generation) FROM {{log_generations}} WHERE name = 'token_wash');

-- When the last search for rings began, which is when it read the rows.
CREATE OR REPLACE VIEW base_searches AS
SELECT name, time - toIntervalMillisecond(toUInt64(seconds * 1000)) AS began FROM {{log_generations}} FINAL
WHERE name IN ('wash', 'token_wash');
