SELECT month, count() AS keys FROM ({{difference}}) GROUP BY month ORDER BY month
