SELECT
    a.added AS added, a.fresh AS fresh, a.changed - a.fresh AS updated, d.dropped AS dropped,
    d.dropped - (a.added - a.fresh) AS gone,
    (SELECT count() FROM events WHERE held = 'staged' AND kind = 'copy' AND {{is_here}} AND ({{key}}, produced) IN superseded_copies) AS superseded
FROM
(
    SELECT
        count() AS added,
        countIf({{key_hash}} NOT IN (SELECT {{key_hash}} FROM dropped)) AS fresh,
        countIf(content NOT IN (SELECT content FROM dropped)) AS changed
    FROM added
) AS a, (SELECT count() AS dropped FROM dropped) AS d
