SELECT {{time}}, toString(kind) AS series, sum(transactions) AS value
FROM summary_contracts
WHERE {{in_range}}
GROUP BY time, series
ORDER BY time, series
