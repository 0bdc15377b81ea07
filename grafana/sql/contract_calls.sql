SELECT {{time}}, transactions AS "Transactions"
FROM summary_contracts
WHERE address_bytes = toFixedString(unhex(substring(${contract:sqlstring}, 3)), 20) AND {{in_range}}
ORDER BY time
