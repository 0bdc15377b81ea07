SELECT id, month, sum(received_wei) AS wei
FROM summary_scams AS m INNER JOIN scams AS s USING (address)
WHERE {{in_range}}
GROUP BY id, month
