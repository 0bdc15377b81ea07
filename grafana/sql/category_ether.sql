SELECT {{time}}, label AS series, toFloat64(sum(received_wei)) / 1e18 AS value
FROM ({{category_months}})
GROUP BY time, series
ORDER BY time, series
