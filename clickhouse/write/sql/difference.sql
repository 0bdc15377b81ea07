-- What to insert into an aggregate to take it from `before` to `after`, for the keys where they differ.
-- No insert can raise a minimum or lower a maximum: `narrowed` marks the keys that need that.
SELECT {{keys}}, {{totals}}, {{narrowed}} AS narrowed
FROM
(
    SELECT true AS is_after, {{columns}} FROM ({{after}})
    UNION ALL
    SELECT false, {{negated}} FROM ({{before}})
) AS t
GROUP BY {{keys}}
HAVING {{differs}}
