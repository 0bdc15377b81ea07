SELECT {{time}}, if(status = '', 'Unknown', status) AS series, toFloat64(sum(received_wei)) / 1e18 AS value
FROM summary_scams AS m INNER JOIN (SELECT DISTINCT address, status FROM scams) AS s USING (address)
WHERE {{in_range}}
GROUP BY time, series
ORDER BY time, series
