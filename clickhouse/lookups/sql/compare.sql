-- The ranges of blocks in which the index is not what the rows give. Each entry's sums are weighed by a hash of its key,
-- so the result is the same whether or not entries have been merged, and takes no memory for each.
SELECT intDiv(block_number, {{range}}) AS range, {{checksums}}
FROM
(
    SELECT *, bitOr(cityHash64({{keys}}), 1) AS weight
    FROM (SELECT {{columns}} FROM ({{due}}) UNION ALL SELECT {{negated}} FROM ({{stored}}))
)
GROUP BY range
HAVING {{differs}}
ORDER BY range
