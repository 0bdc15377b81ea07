SELECT {{time}}, toFloat64(gas_price_sum) / nullIf(gas_price_count, 0) / 1e9 AS "Gas price"
FROM monthly_transactions
WHERE {{in_range}}
ORDER BY time
