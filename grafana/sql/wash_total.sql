SELECT toFloat64(sum(value)) / 1e18 AS "Ether" FROM ({{wash_in_range}})
