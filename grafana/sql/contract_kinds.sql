SELECT
    kind AS "Kind", uniqExact(address_bytes) AS "Contracts", sum(transactions) AS "Transactions",
    toFloat64(sum(received_wei)) / 1e18 AS "Ether"
FROM summary_contracts
WHERE {{in_range}}
GROUP BY kind
ORDER BY kind
