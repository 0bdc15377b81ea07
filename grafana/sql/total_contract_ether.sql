SELECT toFloat64(sum(received_wei)) / 1e18 AS "Ether" FROM summary_contracts WHERE {{in_range}}
