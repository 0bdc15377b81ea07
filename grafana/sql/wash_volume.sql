SELECT {{time}}, confidence AS series, toFloat64(sum(t.value)) / 1e18 AS value
FROM ({{wash_in_range}}) AS t INNER JOIN (SELECT ring, confidence FROM wash_rings) AS r USING (ring)
GROUP BY time, series
ORDER BY time, series
