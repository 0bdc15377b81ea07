SELECT
    name AS "Scam", category AS "Category", status AS "Status", formatDateTime(first, '%Y-%m') AS "First",
    formatDateTime(peak, '%Y-%m') AS "Peak", formatDateTime(last, '%Y-%m') AS "Last",
    if(shares_address, 'yes', 'no') AS "Shares an address", toFloat64(total) / 1e18 AS "Ether"
FROM scam_details AS d
INNER JOIN
(
    SELECT id, sum(wei) AS total, min(month) AS first, argMax(month, wei) AS peak, max(month) AS last
    FROM ({{scam_months}})
    WHERE wei > 0
    GROUP BY id
) AS t USING (id)
ORDER BY total DESC, id
LIMIT 10
