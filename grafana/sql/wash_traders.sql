SELECT
    from_address AS "Address", uniqExact(ring) AS "Rings", count() AS "Transfers",
    argMax(confidence, indexOf(['low', 'medium', 'high'], confidence)) AS "Confidence", toFloat64(sum(value)) / 1e18 AS "Ether"
FROM ({{wash_in_range}}) AS t INNER JOIN (SELECT ring, confidence FROM wash_rings) AS r USING (ring)
GROUP BY from_address
ORDER BY sum(value) DESC, from_address
LIMIT 10
