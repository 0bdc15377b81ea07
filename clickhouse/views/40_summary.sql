-- Consumers refresh this after new rows, as often as its cost allows; the schedule never matters.
DROP VIEW IF EXISTS summary_addresses_mv;

CREATE MATERIALIZED VIEW IF NOT EXISTS summary_addresses_mv
REFRESH AFTER 1 YEAR TO summary_addresses EMPTY AS
SELECT
    address, month, c.kind AS kind, address IN (SELECT address FROM base_listings) AS is_scam,
    calls AS transactions, received AS wei, limit_sum AS gas_limit_sum, limit_count AS gas_limit_count,
    used_sum AS gas_used_sum, used_count AS gas_used_count
FROM
(
    SELECT
        address, month, sum(transactions) AS calls, sum(wei) AS received,
        sum(gas_limit_sum) AS limit_sum, sum(gas_limit_count) AS limit_count,
        sum(gas_used_sum) AS used_sum, sum(gas_used_count) AS used_count
    FROM {{agg_addresses}}
    WHERE address GLOBAL IN (SELECT address FROM {{raw_contracts}} UNION ALL SELECT address FROM {{raw_scams}})
    GROUP BY address, month
    HAVING calls != 0
) AS a
LEFT JOIN (SELECT address, kind FROM base_contracts) AS c USING (address);

CREATE OR REPLACE VIEW summary_contracts AS
SELECT
    '0x' || lower(hex(s.address)) AS address, s.address AS address_bytes, month, kind, transactions,
    wei AS received_wei, gas_limit_sum, gas_limit_count, gas_used_sum, gas_used_count
FROM {{summary_addresses}} AS s
WHERE kind != '';

CREATE OR REPLACE VIEW summary_scams AS
SELECT '0x' || lower(hex(s.address)) AS address, month, transactions, wei AS received_wei
FROM {{summary_addresses}} AS s
WHERE is_scam;
