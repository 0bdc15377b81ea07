SELECT {{time}}, toFloat64(received_wei) / 1e18 AS "Received"
FROM summary_contracts
WHERE address_bytes = toFixedString(unhex(substring(${contract:sqlstring}, 3)), 20) AND {{in_range}}
ORDER BY time
