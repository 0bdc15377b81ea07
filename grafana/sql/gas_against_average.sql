WITH (SELECT toFloat64(sum(gas_limit_sum)) / nullIf(sum(gas_limit_count), 0) FROM summary_contracts WHERE {{in_range}}) AS average
SELECT
    '0x' || lower(hex(address_bytes)) AS "Contract",
    toFloat64(sum(gas_limit_sum)) / nullIf(sum(gas_limit_count), 0) AS "Gas limit",
    toFloat64(sum(gas_used_sum)) / nullIf(sum(gas_used_count), 0) AS "Gas used",
    "Gas limit" / nullIf(average, 0) AS "Against the average"
FROM summary_contracts
WHERE {{in_range}} AND address_bytes GLOBAL IN (SELECT address_bytes FROM ({{top_contracts}} LIMIT 10))
GROUP BY address_bytes
ORDER BY sum(received_wei) DESC, address_bytes
