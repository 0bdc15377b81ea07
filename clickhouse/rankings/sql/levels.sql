-- Rows of the levels `listed` and `month`, with the latter added to each other level too.
SELECT {{keys}}, {{sums}}
FROM
(
    SELECT
        r.* EXCEPT (level, month, address),
        arrayJoin(if(r.level = 'listed', [r.level], CAST({{levels}} AS Array({{level_type}})))) AS level,
        if(level = 'total', toDate(0), r.month) AS month,
        if(level = 'kind', toFixedString(substring(r.address, 1, 1), 20), r.address) AS address
    FROM ({{rows}}) AS r
) AS t
GROUP BY {{keys}}
