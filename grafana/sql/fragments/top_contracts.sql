SELECT address_bytes, sum(received_wei) AS wei
FROM summary_contracts
WHERE {{in_range}}
GROUP BY address_bytes
ORDER BY wei DESC, address_bytes
