-- The parts of agg_addresses that concern contracts, not yet summed. Unlike agg_contracts, they have times.
CREATE OR REPLACE VIEW base_contract_months AS
SELECT * FROM {{agg_addresses}} WHERE address GLOBAL IN (SELECT address FROM {{raw_contracts}});

-- Every contract, also one that never received a transaction. Its bytes have another name than its text, since
-- ClickHouse confuses the two when a user joins this view.
CREATE OR REPLACE VIEW contract_activity AS
SELECT
    '0x' || lower(hex(c.contract)) AS address,
    kind,
    a.calls AS transactions,
    a.received AS received_wei,
    coalesce(c.block_timestamp, b.time) AS created_at,
    if(a.calls = 0, NULL, a.first) AS first_seen,
    if(a.calls = 0, NULL, a.last) AS last_seen,
    (toInt64(last_seen) - toInt64(first_seen)) / 86400 AS lifetime_days
FROM (SELECT address AS contract, kind, block_number, block_timestamp FROM base_contracts) AS c
LEFT JOIN
(
    SELECT address AS paid, sum(transactions) AS calls, sum(wei) AS received, min(first_seen) AS first, max(last_seen) AS last
    FROM base_contract_months
    GROUP BY address
) AS a ON a.paid = c.contract
LEFT JOIN
(
    SELECT number, toNullable(timestamp) AS time
    FROM {{raw_blocks}}
    WHERE number GLOBAL IN (SELECT block_number FROM {{raw_contracts}} WHERE block_timestamp IS NULL)
) AS b ON b.number = c.block_number
ORDER BY transactions DESC, address;

CREATE OR REPLACE VIEW contract_types AS
SELECT kind, contracts, transactions, received_wei
FROM (SELECT kind, count() AS contracts FROM base_contracts GROUP BY kind) AS c
LEFT JOIN
(
    SELECT toString(s.kind) AS kind, sum(s.transactions) AS transactions, sum(wei) AS received_wei
    FROM base_contract_sums AS s
    WHERE level = 'kind'
    GROUP BY kind
) AS a USING (kind)
ORDER BY kind;

-- Reads the raw transactions, so filter it by block_number on a large chain.
CREATE OR REPLACE VIEW repeated_transfers AS
SELECT
    {{shown_block}} AS block_number,
    '0x' || lower(hex(assumeNotNull(t.to_address))) AS to_address,
    toUInt256(t.value) AS value,
    count() AS transfers,
    value * transfers AS total_wei
FROM {{raw_transactions}} AS t
WHERE t.value > 0 AND t.to_address IS NOT NULL AND ifNull(receipt_status, 1) = 1
GROUP BY t.block_number, t.to_address, t.value
HAVING transfers > 1
ORDER BY total_wei DESC, t.block_number, to_address, value;

CREATE OR REPLACE VIEW wash_rings AS
SELECT
    ring, members, rounds, transfers, volume_wei, first_seen, last_seen, toString(r.confidence) AS confidence,
    length(members) AS size, imbalance, round_seconds
FROM {{summary_wash_rings}} AS r
WHERE generation = (SELECT max(generation) FROM {{log_generations}} WHERE name = 'wash')
ORDER BY volume_wei DESC, ring;

CREATE OR REPLACE VIEW wash_transfers AS
SELECT
    ring, {{shown_block}} AS block_number, block_timestamp, '0x' || lower(hex(t.hash)) AS hash,
    '0x' || lower(hex(t.from_address)) AS from_address, '0x' || lower(hex(t.to_address)) AS to_address,
    toUInt256(t.value) AS value
FROM {{summary_wash_transfers}} AS t
WHERE generation = (SELECT max(generation) FROM {{log_generations}} WHERE name = 'wash');

-- A transfer counts for its sender, so the traders' volumes add up to the rings'.
CREATE OR REPLACE VIEW wash_traders AS
SELECT
    from_address AS address,
    uniqExact(ring) AS rings,
    count() AS transfers,
    sum(value) AS volume_wei,
    argMax(r.confidence, indexOf(['low', 'medium', 'high'], r.confidence)) AS confidence
FROM wash_transfers AS t
INNER JOIN (SELECT ring, confidence FROM wash_rings) AS r USING (ring)
GROUP BY address
ORDER BY volume_wei DESC, address;

CREATE OR REPLACE VIEW token_wash_transfers AS
SELECT
    '0x' || lower(hex(token)) AS token_address, ring, block_number, block_timestamp,
    '0x' || lower(hex(w.hash)) AS transaction_hash, '0x' || lower(hex(w.from_address)) AS from_address,
    '0x' || lower(hex(w.to_address)) AS to_address, value
FROM {{summary_token_wash_transfers}} AS w
WHERE generation = (SELECT max(generation) FROM {{log_generations}} WHERE name = 'token_wash');

-- Volumes of different tokens cannot be compared, so these are ranked by transfers.
CREATE OR REPLACE VIEW token_wash_rings AS
SELECT
    '0x' || lower(hex(token)) AS token_address, ring, members, rounds, transfers, volume_wei AS volume, first_seen,
    last_seen, toString(r.confidence) AS confidence, length(members) AS size, imbalance, round_seconds, symbol, decimals,
    label
FROM
(
    SELECT * REPLACE (toFixedString(w.token, 20) AS token) FROM {{summary_token_wash_rings}} AS w
    WHERE generation = (SELECT max(generation) FROM {{log_generations}} WHERE name = 'token_wash')
) AS r
LEFT JOIN
(
    SELECT token, symbol, decimals, label FROM base_token_names
    WHERE token GLOBAL IN (SELECT toFixedString(token, 20) FROM {{summary_token_wash_rings}})
) AS n USING (token)
ORDER BY transfers DESC, ring;

CREATE OR REPLACE VIEW nft_round_trips AS
SELECT '0x' || lower(hex(token)) AS token_address, token_id, members, transfers, first_seen, last_seen, symbol, label
FROM
(
    SELECT * FROM {{summary_nft_round_trips}}
    WHERE generation = (SELECT max(generation) FROM {{log_generations}} WHERE name = 'token_wash')
) AS r
LEFT JOIN
(
    SELECT token, symbol, label FROM base_token_names WHERE token GLOBAL IN (SELECT token FROM {{summary_nft_round_trips}})
) AS n USING (token)
ORDER BY transfers DESC, token_address, token_id;
