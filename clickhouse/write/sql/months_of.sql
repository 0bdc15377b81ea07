SELECT month, sum(rows) AS rows
FROM
(
    SELECT toStartOfMonth({{time}}) AS month, count() AS rows FROM raw_{{dataset}} GROUP BY month
    UNION ALL
    SELECT DISTINCT month, toUInt64(0) FROM {{table}}
)
GROUP BY month
ORDER BY month
