-- The shapes of the rows near some others: 0 with an identity, and otherwise by which fields they lack.
-- Rows of one shape need no matching.
SELECT DISTINCT {{shape}} AS shape FROM staged
UNION DISTINCT
SELECT DISTINCT {{shape}} FROM {{all_raw}} WHERE NOT {{flag}} AND {{near}}
UNION DISTINCT
SELECT DISTINCT {{shape}} FROM {{all_history}} WHERE NOT {{flag}} AND kind = 'copy' AND {{near}}
UNION DISTINCT
(SELECT 0 FROM {{all_raw}} WHERE {{flag}} AND NOT {all_hashed:Bool} AND {{near}} LIMIT 1)
