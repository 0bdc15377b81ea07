SELECT count() AS rings, countIf(size = 1) AS self_rings, sum(transfers) AS transfers, sum(volume_wei) AS volume_wei
FROM wash_rings
