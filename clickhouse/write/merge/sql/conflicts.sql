-- The copies that differ from their record's row in a field that both have. One that a synced copy overrules is no conflict.
SELECT
    identity,
    arrayStringConcat(
        arrayMap(d -> d.2 || ' ' || d.3 || ' where ' || d.4 || ' is stored', arrayFilter(d -> d.1, [{{differences}}])),
        '; ') AS difference,
    c.source AS source, c.line AS line, c.message AS message, toBool(c.held = 'staged') AS arrived
FROM ranked AS c
INNER JOIN (SELECT *, {{identity}} AS identity FROM merged) AS m USING ({{key}})
WHERE (c.role != 'own' OR c.digest != m.digest OR m.new_borrowed = {{no_own}}) AND ({{differs}})
    AND (c.role != 'own' OR c.produced >= bitShiftLeft(toUInt128(m.supersedes), 72))
ORDER BY c.place DESC
