-- Only the dashboards of earlier releases read these. A Grafana that still has those keeps working, though more slowly.

CREATE OR REPLACE VIEW summary_contracts AS
SELECT
    '0x' || lower(hex(s.address)) AS address, s.address AS address_bytes, month, toLowCardinality(toString(s.kind)) AS kind,
    sum(s.transactions) AS transactions, sum(wei) AS received_wei, sum(s.gas_limit_sum) AS gas_limit_sum,
    sum(s.gas_limit_count) AS gas_limit_count, sum(s.gas_used_sum) AS gas_used_sum, sum(s.gas_used_count) AS gas_used_count
FROM base_contract_sums AS s
WHERE level = 'month'
GROUP BY s.address, month, s.kind
HAVING transactions != 0;

CREATE OR REPLACE VIEW summary_top_contracts AS SELECT * EXCEPT address FROM summary_contracts;

-- `contracts` are those active in `month` that were last active in `previous`.
CREATE OR REPLACE VIEW summary_contract_kinds AS
SELECT * FROM
(
    SELECT
        kind, month, CAST(NULL AS Nullable(Date)) AS previous, toUInt64(0) AS contracts, sum(s.transactions) AS transactions,
        sum(s.received_wei) AS received_wei, sum(s.gas_limit_sum) AS gas_limit_sum, sum(s.gas_limit_count) AS gas_limit_count,
        sum(s.gas_used_sum) AS gas_used_sum, sum(s.gas_used_count) AS gas_used_count
    FROM summary_contracts AS s
    GROUP BY kind, month
    UNION ALL
    SELECT kind, month, previous, count(), 0, 0, 0, 0, 0, 0
    FROM
    (
        SELECT kind, month, lagInFrame(toNullable(month)) OVER (PARTITION BY address_bytes ORDER BY month) AS previous
        FROM summary_contracts
    )
    GROUP BY kind, month, previous
);

CREATE OR REPLACE VIEW summary_scams AS
SELECT '0x' || lower(hex(s.address)) AS address, month, transactions, wei AS received_wei FROM base_scam_months AS s;

CREATE OR REPLACE VIEW summary_tokens AS
SELECT
    token, month, label, toLowCardinality(ifNull(t.standard, '')) AS standard, moves AS transfers,
    if(is_nft, toUInt256(moves), low_sum) AS low, if(is_nft, toUInt256(0), high_sum) AS high, scale, unit
FROM
(
    SELECT token, month, sum(transfers) AS moves, sum(low) AS low_sum, sum(high) AS high_sum
    FROM base_token_months
    GROUP BY token, month
) AS m
INNER JOIN (SELECT token, label, standard, is_nft, scale, unit FROM base_tokens) AS t USING (token);

CREATE OR REPLACE VIEW summary_scam_tokens AS
SELECT id, name, token, month, label, sum(s.transfers) AS transfers, sum(s.low) AS low, sum(s.high) AS high, scale, unit
FROM base_scam_token_sums AS s
GROUP BY id, name, token, month, label, scale, unit;

CREATE OR REPLACE VIEW base_transfer_months AS
SELECT month FROM {{agg_tokens}} GROUP BY month HAVING sum(transfers) > 0;

CREATE OR REPLACE VIEW base_scam_transactions AS
SELECT time, from_bytes, from_address, to_bytes, to_address, value, toBool(moved) AS moved FROM base_transactions;

-- With no rows here, the released Address page reads the transactions.
CREATE OR REPLACE VIEW summary_busy AS
SELECT
    toLowCardinality('') AS flow, toFixedString('', 20) AS address, false AS is_party, toDateTime(0, 'UTC') AS time,
    address AS party, toUInt64(0) AS count, toUInt256(0) AS low, low AS high, time AS first, time AS last
WHERE false;

-- One row, whose `version` changes whenever a transaction or a token transfer is added, changed or removed.
CREATE OR REPLACE VIEW base_version AS
SELECT
    assumeNotNull((SELECT sum(transactions) FROM {{agg_hours}})) AS transactions,
    assumeNotNull((SELECT sum(transfers) FROM {{agg_tokens}})) AS transfers,
    toString(cityHash64(transactions, transfers,
        assumeNotNull((SELECT sum(cityHash64(value)) FROM {{log_meta}} FINAL WHERE key = 'revision')))) AS version;

-- The same, and whenever a listing is.
CREATE OR REPLACE VIEW base_scam_version AS
SELECT toString(cityHash64(assumeNotNull((SELECT version FROM base_version)), sum(cityHash64(address, s.version)))) AS version
FROM {{raw_scams}} AS s FINAL
