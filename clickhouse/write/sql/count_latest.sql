-- What a plan of plan_latest.sql does. `shared` are the records that go although another source gave them too.
SELECT
    countIf(NOT is_gone AND NOT was_stored) AS stored,
    countIf(NOT is_gone AND was_stored AND NOT is_same) AS updated,
    countIf(is_gone AND was_stored) AS removed,
    countIf(is_gone AND was_stored AND has_other_source) AS shared,
    countIf(is_gone AND {action:String} != 'remove') AS superseded
FROM
(
    SELECT
        removed AS is_gone,
        ({{key}}) IN (SELECT {{key}} FROM stored WHERE NOT removed) AS was_stored,
        ({{columns}}) IN (SELECT {{columns}} FROM stored) AS is_same,
        ({{key}}) IN
        (
            SELECT {{key}} FROM history_{{dataset}}
            WHERE {action:String} = 'remove' AND ({{key}}) IN (SELECT {{key}} FROM arrived)
            GROUP BY {{key}}
            HAVING maxIf(version, source != '' AND ({{key}}, source) NOT IN (SELECT {{key}}, source FROM arrived))
                > maxIf(version, action = 'remove')
        ) AS has_other_source
    FROM merged
)
