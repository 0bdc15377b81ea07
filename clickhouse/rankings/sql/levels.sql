-- Rows of the levels `listed` and `month`, with the latter added to each other level too.
SELECT {{keys}}, {{sums}}
FROM
(
    SELECT
        r.* EXCEPT (level, month, address),
        arrayJoin(if(r.level = 'listed', [r.level], CAST({{levels}} AS Array({{level_type}})))) AS level,
        if(toString(level) IN ('total', 'first_digits'), toDate(0), r.month) AS month,
        multiIf(
            toString(level) = 'kind', toFixedString(left(r.address, 1), 20),
            toString(level) = 'first_digits', bitAnd(r.address, toFixedString(unhex('fff0'), 20)),
            r.address) AS address
    FROM ({{rows}}) AS r
) AS t
GROUP BY {{keys}}
