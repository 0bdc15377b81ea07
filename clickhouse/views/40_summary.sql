-- For the dashboards. These follow the exact views by a few seconds during a load.

CREATE OR REPLACE VIEW summary_contracts AS
SELECT
    '0x' || lower(hex(s.address)) AS address, s.address AS address_bytes, month, kind, transactions,
    wei AS received_wei, gas_limit_sum, gas_limit_count, gas_used_sum, gas_used_count
FROM {{summary_addresses}} AS s
WHERE kind != '' AND generation = (SELECT max(generation) FROM {{log_generations}} WHERE name = 'summary');

CREATE OR REPLACE VIEW summary_scams AS
SELECT '0x' || lower(hex(s.address)) AS address, month, transactions, wei AS received_wei
FROM {{summary_addresses}} AS s
WHERE is_scam AND generation = (SELECT max(generation) FROM {{log_generations}} WHERE name = 'summary');

CREATE OR REPLACE VIEW summary_top_contracts AS
SELECT
    s.address AS address_bytes, month, kind, transactions, wei AS received_wei, gas_limit_sum, gas_limit_count,
    gas_used_sum, gas_used_count
FROM {{summary_leaders}} AS s
WHERE generation = (SELECT max(generation) FROM {{log_generations}} WHERE name = 'summary');

CREATE OR REPLACE VIEW summary_contract_kinds AS
SELECT
    kind, month, previous, contracts, transactions, wei AS received_wei, gas_limit_sum, gas_limit_count, gas_used_sum,
    gas_used_count
FROM {{summary_kinds}}
WHERE generation = (SELECT max(generation) FROM {{log_generations}} WHERE name = 'summary');

-- Amounts are in `unit`s once they are divided by ten to the `scale`.
CREATE OR REPLACE VIEW summary_tokens AS
SELECT
    token_address AS token, month, label, standard, transfers, low, high, ifNull(decimals, 0) AS scale,
    multiIf(standard IN ('erc721', 'erc1155'), 'items', decimals IS NULL, 'raw units', 'tokens') AS unit
FROM {{summary_token_sums}}
WHERE NOT is_scam AND generation = (SELECT max(generation) FROM {{log_generations}} WHERE name = 'token_summary');

CREATE OR REPLACE VIEW summary_scam_tokens AS
SELECT
    id, name, token, month, label, transfers, low, high, ifNull(decimals, 0) AS scale,
    multiIf(standard IN ('erc721', 'erc1155'), 'items', decimals IS NULL, 'raw units', 'tokens') AS unit
FROM {{summary_scam_leaders}}
WHERE generation = (SELECT max(generation) FROM {{log_generations}} WHERE name = 'token_summary');
