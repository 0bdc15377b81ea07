-- The sequences of the rows that wait, cut into runs of about {rows} rows: the last of each run.
SELECT max(sequence) AS watermark
FROM
(
    SELECT sequence, sum(count()) OVER (ORDER BY sequence) AS through
    FROM {{raw}}
    WHERE sequence > (SELECT watermark FROM base_{{dataset}}_watermark)
    GROUP BY sequence
)
GROUP BY intDiv(through - 1, {rows:UInt64})
ORDER BY watermark
