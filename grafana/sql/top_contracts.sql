SELECT
    '0x' || lower(hex(address_bytes)) AS "Contract", kind AS "Kind", sum(transactions) AS "Transactions",
    toFloat64(sum(received_wei)) / 1e18 AS "Ether"
FROM summary_contracts
WHERE {{in_range}} AND address_bytes GLOBAL IN (SELECT address_bytes FROM ({{top_contracts}} LIMIT 10))
GROUP BY address_bytes, kind
ORDER BY sum(received_wei) DESC, address_bytes
