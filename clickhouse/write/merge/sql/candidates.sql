-- The records that could be matched, by group, each with the fields that its own copies give it.
SELECT groupArray((identity, shape, senders, compatible, preferred)) AS candidates
FROM
(
    SELECT
        hex({{key}}) AS identity,
        any({{shape}}) AS shape,
        -- Rows from before senders were kept count as one source.
        groupUniqArrayIf(if(produced = 0, 1, sender), produced = 0 OR sender != 0) AS senders,
        argMin(({{same}}), rank) AS group,
        [{{compatible}}] AS compatible,
        [{{preferred}}] AS preferred
    FROM {{ranked_copies}}
    WHERE ({{key}}, rank) NOT IN ({{refused}})
    GROUP BY {{key}}
)
GROUP BY group
HAVING uniqExact(shape) > 1
