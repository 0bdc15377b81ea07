SELECT toString(month) AS key, toString(sum(wei)) AS value FROM floor_months GROUP BY month ORDER BY month
