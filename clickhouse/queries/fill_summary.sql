INSERT INTO summary_addresses
SELECT
    {generation:UInt64},
    address, month, c.kind AS kind, address GLOBAL IN (SELECT address FROM base_listings) AS is_scam,
    calls AS transactions, received AS wei, limit_sum AS gas_limit_sum, limit_count AS gas_limit_count,
    used_sum AS gas_used_sum, used_count AS gas_used_count
FROM
(
    SELECT
        address, month, sum(transactions) AS calls, sum(wei) AS received,
        sum(gas_limit_sum) AS limit_sum, sum(gas_limit_count) AS limit_count,
        sum(gas_used_sum) AS used_sum, sum(gas_used_count) AS used_count
    FROM {{agg_addresses}}
    WHERE address GLOBAL IN (SELECT address FROM {{raw_contracts}} UNION ALL SELECT address FROM base_listings)
    GROUP BY address, month
    HAVING calls != 0
) AS a
LEFT JOIN (SELECT address, kind FROM base_contracts) AS c USING (address)
