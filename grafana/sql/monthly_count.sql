SELECT {{time}}, transactions AS "Transactions" FROM monthly_transactions WHERE {{in_range}} ORDER BY time
