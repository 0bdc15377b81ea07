-- `SELECT * FROM top_contracts LIMIT 10` as schema 10 defined it: from the sums of all addresses.
SELECT
    '0x' || lower(hex(c.address)) AS address,
    calls AS transactions,
    received_wei,
    toFloat64(limit_sum) / nullIf(limit_count, 0) AS avg_gas_limit,
    avg_gas_limit / nullIf(toFloat64(sum(limit_sum) OVER ()) / sum(limit_count) OVER (), 0) AS gas_vs_average
FROM
(
    SELECT
        address, sum(transactions) AS calls, sum(wei) AS received_wei, sum(gas_limit_sum) AS limit_sum,
        sum(gas_limit_count) AS limit_count
    FROM base_contract_months
    GROUP BY address
    HAVING calls != 0
) AS c
ORDER BY received_wei DESC, address
LIMIT 10
