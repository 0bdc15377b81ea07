SELECT label AS "Category" FROM ({{category_months}}) GROUP BY label ORDER BY sum(received_wei) DESC, label LIMIT 1
