SELECT basename(toString(source)) AS name, sum(copies) AS rows
FROM (SELECT source, count() AS copies FROM raw_{{dataset}} WHERE file = 0 GROUP BY source)
GROUP BY name
