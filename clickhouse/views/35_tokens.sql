CREATE OR REPLACE VIEW token_transfers AS
SELECT
    '0x' || lower(hex(t.token_address)) AS token_address,
    '0x' || lower(hex(t.from_address)) AS from_address,
    '0x' || lower(hex(t.to_address)) AS to_address,
    if(ifNull(standard, '') = 'erc721', toUInt256(1), t.value) AS value,
    if(ifNull(standard, '') = 'erc721', t.value, t.token_id) AS token_id,
    standard,
    '0x' || lower(hex(t.transaction_hash)) AS transaction_hash,
    log_index,
    block_number,
    block_timestamp,
    batch_index
FROM {{raw_token_transfers}} AS t;

CREATE OR REPLACE VIEW base_token_names AS
SELECT {{token_names}}, nullIf(t.name, '') AS name FROM {{raw_tokens}} AS t;

CREATE OR REPLACE VIEW tokens AS
SELECT '0x' || lower(hex(token)) AS address, symbol, name, decimals FROM base_token_names;

CREATE OR REPLACE VIEW base_token_months AS
SELECT
    token_address AS token, month, standard, sum(a.transfers) AS transfers, sum(a.low) AS low, sum(a.high) AS high
FROM {{agg_tokens}} AS a
GROUP BY token, month, standard
HAVING transfers != 0;

-- How a token's amounts are read. Its standard is from its logs, or else from the contracts. Those come first for
-- ERC-721, since early ones log as ERC-20 does. This is a union, so that a filter on `token` reaches each table.
-- It reads tables and not views, since each view within a view adds some milliseconds to every panel with a token.
CREATE OR REPLACE VIEW base_token_units AS
SELECT
    token, any(t.symbol) AS symbol, max(t.label) AS label,
    multiIf(
        max(kind = 'erc721'), 'erc721',
        max(logged = 'erc20'), 'erc20',
        max(logged = 'erc1155'), 'erc1155',
        max(logged = 'erc721'), 'erc721',
        max(kind = 'erc20'), 'erc20',
        NULL) AS standard,
    ifNull(standard, '') = 'erc721' AS is_nft,
    if(ifNull(standard, '') IN ('erc721', 'erc1155'), NULL, any(t.decimals)) AS decimals,
    -- Amounts are in `unit`s once they are divided by ten to the `scale`.
    ifNull(decimals, 0) AS scale,
    multiIf(ifNull(standard, '') IN ('erc721', 'erc1155'), 'items', any(t.decimals) IS NULL, 'raw units', 'tokens') AS unit
FROM
(
    SELECT token, NULL AS symbol, '' AS label, NULL AS decimals, logged, '' AS kind
    FROM
    (
        -- A report's period narrows the sums, but a token's standard may be known only from other months.
        SELECT token_address AS token, standard AS logged FROM {{agg_tokens}} GROUP BY token, logged HAVING sum(transfers) != 0
        SETTINGS additional_table_filters = {}
    )
    UNION ALL
    SELECT address, NULL, '', NULL, '', {{contract_kind}} AS kind FROM {{raw_contracts}} WHERE kind != 'other'
    UNION ALL
    SELECT {{token_names}}, '', '' FROM {{raw_tokens}} AS t
) AS t
GROUP BY token;

-- One row a token that has transfers.
CREATE OR REPLACE VIEW base_tokens AS
SELECT token, symbol, label, transfers, low, high, standard, is_nft, decimals, scale, unit
FROM base_token_units AS u
INNER JOIN
(
    SELECT token_address AS token, sum(a.transfers) AS transfers, sum(a.low) AS low, sum(a.high) AS high
    FROM {{agg_tokens}} AS a
    GROUP BY token
    HAVING transfers != 0
) AS s USING (token);

-- The parts of agg_tokens, not yet summed.
CREATE OR REPLACE VIEW base_token_sums AS
SELECT token_address AS token, month, transfers, low, high FROM {{agg_tokens}};

CREATE OR REPLACE VIEW top_tokens AS
SELECT
    '0x' || lower(hex(token)) AS token_address, symbol, standard, transfers,
    if(is_nft, toUInt256(transfers), {{whole_sum}}) AS volume, decimals
FROM base_tokens
ORDER BY transfers DESC, token_address;

CREATE OR REPLACE VIEW monthly_token_transfers AS
SELECT month, nullIf(a.standard, '') AS standard, sum(a.transfers) AS transfers
FROM {{agg_tokens}} AS a
GROUP BY month, a.standard
HAVING transfers != 0
ORDER BY month, standard;

-- The parts of agg_scam_tokens, not yet summed.
CREATE OR REPLACE VIEW base_scam_token_parts AS
SELECT address, token_address AS token, month, transfers, above_zero, low, high FROM {{agg_scam_tokens}} WHERE level = 'month';

-- The listings of the addresses that have received a token. Of the others, only the address is read.
CREATE OR REPLACE VIEW base_token_paid_listings AS
SELECT id, name, address FROM {{raw_scams}} FINAL
PREWHERE address GLOBAL IN (SELECT address FROM {{agg_scam_tokens}} WHERE level = 'month')
WHERE NOT removed;

-- What each listed address received, without zero values. An item whose id is 0 is no zero value.
CREATE OR REPLACE VIEW base_scam_token_months AS
SELECT
    address, token, month, symbol, label, standard, decimals,
    if(is_nft, r.received, r.counted) AS transfers,
    if(is_nft, toUInt256(transfers), r.low_sum) AS low,
    if(is_nft, toUInt256(0), r.high_sum) AS high,
    scale, unit
FROM
(
    SELECT
        address, token_address AS token, month, sum(a.transfers) AS received, sum(above_zero) AS counted,
        sum(a.low) AS low_sum, sum(a.high) AS high_sum
    FROM {{agg_scam_tokens}} AS a
    WHERE level = 'month'
    GROUP BY address, token, month
) AS r
INNER JOIN
(
    SELECT token, symbol, label, standard, decimals, is_nft, scale, unit FROM base_token_units
    WHERE token GLOBAL IN (SELECT token_address FROM {{agg_scam_tokens}} WHERE level = 'month')
) AS t USING (token)
WHERE transfers != 0;

-- The same for each scam.
CREATE OR REPLACE VIEW base_scam_token_sums AS
SELECT id, name, token, month, symbol, label, standard, decimals, transfers, low, high, scale, unit
FROM base_token_paid_listings AS l
INNER JOIN base_scam_token_months AS m USING (address);

CREATE OR REPLACE VIEW scam_tokens AS
SELECT
    id, name, '0x' || lower(hex(token)) AS token_address, symbol, transfers, {{whole_sum}} AS received, standard,
    decimals
FROM
(
    SELECT
        id, name, token, symbol, standard, decimals, sum(m.transfers) AS transfers, sum(m.low) AS low,
        sum(m.high) AS high
    FROM base_scam_token_sums AS m
    GROUP BY id, name, token, symbol, standard, decimals
)
ORDER BY transfers DESC, id, name, token_address;
