SELECT ring, ring || ': ' || toString(size) || ' accounts, ' || toString(rounds) || ' rounds, ' || confidence AS label
FROM wash_rings
WHERE ring GLOBAL IN (SELECT ring FROM ({{wash_in_range}}))
ORDER BY volume_wei DESC, ring
LIMIT 200
