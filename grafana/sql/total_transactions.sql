SELECT sum(transactions) AS "Transactions" FROM monthly_transactions WHERE {{in_range}}
