SELECT sum(transactions) AS "Transactions" FROM summary_contracts WHERE {{in_range}}
