SELECT {{time}}, avg_wei / 1e18 AS "Average value" FROM monthly_transactions WHERE {{in_range}} ORDER BY time
