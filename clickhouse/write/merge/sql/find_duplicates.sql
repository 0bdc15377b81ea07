-- The staged rows that equal a stored row's own copy, and so change nothing. One with the same stamp is that
-- very message again. Any other is to be remembered, in case a removal or a conflict falls between the two.
CREATE TEMPORARY TABLE duplicates ENGINE = Memory AS
SELECT {{stub}}, {{origin}}, digest, produced != own_produced AS is_new
FROM (SELECT *, {{digest}} AS digest FROM staged) AS s
INNER JOIN
(
    SELECT {{key}}, {{own_digest}} AS digest, produced AS own_produced, joined
    FROM raw_{{dataset}}
    WHERE {{near_staged}} AND ({{key}}) IN (SELECT {{key}} FROM staged) AND {{has_own}}
) AS own USING ({{key}}, digest)
-- An earlier one can outrank something that the own copy did not, unless there is nothing else.
WHERE produced >= own_produced
    OR (NOT {{completes}} AND NOT joined
        AND ({{key}}) NOT IN (SELECT {{key}} FROM history_{{dataset}} WHERE {{near_staged}} AND kind = 'copy'))
