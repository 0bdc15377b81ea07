SELECT toFloat64(sum(received_wei)) / 1e18 AS "Ether" FROM summary_scams WHERE {{in_range}}
