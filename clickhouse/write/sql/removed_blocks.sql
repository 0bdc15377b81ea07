-- The blocks of some rows that a removal may have superseded, each with the stamp of its latest removal.
SELECT b.block AS removed_block, max(r.produced) AS cut
FROM (SELECT DISTINCT assumeNotNull({{block}}) AS block FROM {{rows}}) AS b
CROSS JOIN
(
    SELECT first, last, produced
    FROM
    (
        SELECT first, last, produced FROM log_removed_blocks WHERE dataset = '{{dataset}}'
        UNION ALL
        -- The removal that is being planned. Otherwise its stamp is 0.
        SELECT {first:UInt32}, {last:UInt32}, {cut:UInt128}
    )
    WHERE produced > (SELECT min(produced) FROM {{rows}})
) AS r
WHERE b.block BETWEEN r.first AND r.last
GROUP BY b.block
