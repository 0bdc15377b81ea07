SELECT name AS "Scam"
FROM scam_details AS d INNER JOIN (SELECT id, sum(wei) AS total FROM ({{scam_months}}) GROUP BY id) AS t USING (id)
ORDER BY total DESC, id
LIMIT 1
