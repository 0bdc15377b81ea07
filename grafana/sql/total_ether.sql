SELECT toFloat64(sum(total_wei)) / 1e18 AS "Ether" FROM monthly_transactions WHERE {{in_range}}
