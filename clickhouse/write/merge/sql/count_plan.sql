SELECT
    a.added AS added, a.fresh AS fresh, a.changed - a.fresh AS updated, d.dropped AS dropped,
    d.dropped - (a.added - a.fresh) AS gone,
    (SELECT count() FROM events WHERE held = 'staged' AND kind = 'copy' AND {{is_here}} AND ({{key}}, produced) IN superseded_copies) AS superseded,
    -- A copy from before the stored row's own was removed earlier.
    (
        SELECT uniqExact({{key}})
        FROM events AS e INNER JOIN (SELECT {{key}}, produced AS own_produced FROM dropped) AS d USING ({{key}})
        WHERE {action:String} = 'remove' AND kind != 'removal' AND produced >= own_produced AND source != ''
            AND ({{key}}) IN (SELECT {{key}} FROM staged) AND ({{key}}) NOT IN (SELECT {{key}} FROM merged)
            AND ({{key}}, source) NOT IN (SELECT {{key}}, source FROM staged)
    ) AS shared
FROM
(
    SELECT
        count() AS added,
        countIf({{key_hash}} NOT IN (SELECT {{key_hash}} FROM dropped)) AS fresh,
        countIf(content NOT IN (SELECT content FROM dropped)) AS changed
    FROM added
) AS a, (SELECT count() AS dropped FROM dropped) AS d
