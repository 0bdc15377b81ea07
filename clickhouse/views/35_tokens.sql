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

-- No amount has more than 78 digits, so more decimals than 77 say nothing.
-- `label` is the symbol as a page can show it: short, and with a mark for each character that is not seen.
CREATE OR REPLACE VIEW base_token_names AS
SELECT
    address AS token,
    nullIf(t.symbol, '') AS symbol,
    nullIf(t.name, '') AS name,
    if(t.decimals <= 77, toUInt8(t.decimals), NULL) AS decimals,
    replaceRegexpAll(leftUTF8(t.symbol, 24), '[\\p{Cc}\\p{Cf}]', '�') AS label
FROM {{raw_tokens}} AS t;

CREATE OR REPLACE VIEW tokens AS
SELECT '0x' || lower(hex(token)) AS address, symbol, name, decimals FROM base_token_names;

CREATE OR REPLACE VIEW base_token_months AS
SELECT
    token_address AS token, month, standard, sum(a.transfers) AS transfers, sum(a.low) AS low, sum(a.high) AS high
FROM {{agg_tokens}} AS a
GROUP BY token, month, standard
HAVING transfers != 0;

-- One row a token that has transfers. Its standard is from its logs, or else from the contracts. Those come first
-- for ERC-721, since early ones log as ERC-20 does.
CREATE OR REPLACE VIEW base_tokens AS
SELECT
    token, symbol, label, transfers, low, high,
    multiIf(
        c.kind = 'erc721', 'erc721',
        has(logged, 'erc20'), 'erc20',
        has(logged, 'erc1155'), 'erc1155',
        has(logged, 'erc721'), 'erc721',
        c.kind = 'erc20', 'erc20',
        NULL) AS standard,
    ifNull(standard, '') = 'erc721' AS is_nft,
    if(is_nft OR ifNull(standard, '') = 'erc1155', NULL, n.decimals) AS decimals
FROM
(
    SELECT
        token, groupUniqArray(m.standard) AS logged, sum(m.transfers) AS transfers, sum(m.low) AS low,
        sum(m.high) AS high
    FROM base_token_months AS m
    GROUP BY token
) AS a
LEFT JOIN (SELECT address AS token, kind FROM base_contracts WHERE kind != 'other') AS c USING (token)
LEFT JOIN (SELECT token, symbol, label, decimals FROM base_token_names) AS n USING (token);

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

-- What each listed address received, without zero values. An item whose id is 0 is no zero value.
CREATE OR REPLACE VIEW base_scam_token_months AS
SELECT
    address, token, month, symbol, label, standard, decimals,
    if(is_nft, r.received, r.counted) AS transfers,
    if(is_nft, toUInt256(transfers), r.low_sum) AS low,
    if(is_nft, toUInt256(0), r.high_sum) AS high
FROM
(
    SELECT
        address, token_address AS token, month, sum(a.transfers) AS received, sum(above_zero) AS counted,
        sum(a.low) AS low_sum, sum(a.high) AS high_sum
    FROM {{agg_token_recipients}} AS a
    WHERE address GLOBAL IN (SELECT address FROM base_listings)
    GROUP BY address, token, month
) AS r
INNER JOIN (SELECT token, symbol, label, standard, decimals, is_nft FROM base_tokens) AS t USING (token)
WHERE transfers != 0;

CREATE OR REPLACE VIEW scam_tokens AS
SELECT
    id, name, '0x' || lower(hex(token)) AS token_address, symbol, transfers, {{whole_sum}} AS received, standard,
    decimals
FROM
(
    SELECT
        id, name, token, symbol, standard, decimals, sum(m.transfers) AS transfers, sum(m.low) AS low,
        sum(m.high) AS high
    FROM base_listings AS l INNER JOIN base_scam_token_months AS m USING (address)
    GROUP BY id, name, token, symbol, standard, decimals
)
ORDER BY transfers DESC, id, name, token_address;
