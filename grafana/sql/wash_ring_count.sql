SELECT uniqExact(ring) AS "Rings" FROM ({{wash_in_range}})
