SELECT toFloat64(sum(gas_limit_sum)) / nullIf(sum(gas_limit_count), 0) AS "Gas limit"
FROM summary_contracts
WHERE {{in_range}}
