-- The unknown rows, each filled in from its stored completion as merge_single.sql would. One whose completion
-- disagrees or is of another block is left out, and goes on to a change.
SELECT {{columns}}, {{origin}}, batch{{and_sequence}}, bitAnd({{known}}, bitNot(own_fields)) AS borrowed, joined
FROM
(
    SELECT {{completed}}, {{origin}}, batch{{and_sequence}}, own_fields, toBool({{has_completion}}) AS joined
    FROM (SELECT *, {{known}} AS own_fields FROM ({{unknown_rows}})) AS c
    {{join_staged_completion}}
)
