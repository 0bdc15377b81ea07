SELECT
    {{time}},
    toFloat64(sum(gas_limit_sum)) / nullIf(sum(gas_limit_count), 0) AS "Gas limit",
    toFloat64(sum(gas_used_sum)) / nullIf(sum(gas_used_count), 0) AS "Gas used"
FROM summary_contracts
WHERE {{in_range}}
GROUP BY time
ORDER BY time
