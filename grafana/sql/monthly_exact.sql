SELECT formatDateTime(month, '%Y-%m') AS "Month", transactions AS "Transactions", toString(total_wei) AS "Wei"
FROM monthly_transactions
WHERE {{in_range}}
ORDER BY month DESC
