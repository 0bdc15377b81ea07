SELECT
    multiIf(size <= 5, toString(size), size <= 10, '6–10', size <= 20, '11–20', size <= 50, '21–50', '51+') AS "Accounts",
    count() AS "Rings"
FROM wash_rings
WHERE ring GLOBAL IN (SELECT ring FROM ({{wash_in_range}}))
GROUP BY "Accounts"
ORDER BY min(size)
