SELECT toFloat64(sum(gas_price_sum)) / nullIf(sum(gas_price_count), 0) / 1e9 AS "Gas price"
FROM monthly_transactions
WHERE {{in_range}}
