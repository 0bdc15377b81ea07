-- The ranks of the copies that conflict with a better one, and so give their record nothing. A copy is compared with
-- all that the agreeing copies before it say. A record's first own copy is never refused, since there would be no record.
-- A copy is (rank, a hash for each field or 0 where it does not know that, whether it is that first one).
SELECT {{key}}, arrayJoin(arrayFilter(copy -> NOT (copy.3 OR {{agrees}}), ranked_copies)).1 AS rank
FROM
(
    SELECT
        {{key}}, ranked_copies,
        arrayFold(
            (agreed, copy) -> if(copy.3 OR {{agrees}}, arrayMap((a, b) -> if(a = 0, b, a), agreed, copy.2), agreed),
            ranked_copies, ranked_copies[1].2) AS agreed
    FROM
    (
        SELECT {{key}}, arrayMap(copy -> (copy.1, copy.2, copy.1 = first_own), arraySort(copy -> copy.1, unranked)) AS ranked_copies
        FROM
        (
            SELECT {{key}}, groupArray((rank, {{field_hashes}})) AS unranked, minIf(rank, role = 'own') AS first_own
            FROM {{rows}}
            GROUP BY {{key}}
            HAVING count() > 1
        )
    )
)
