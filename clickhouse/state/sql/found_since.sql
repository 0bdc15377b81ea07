WITH recent AS (SELECT address FROM log_lookups WHERE block >= {block:UInt32} AND answer = 'contract')
SELECT DISTINCT '0x' || lower(hex(address)) AS found
FROM recent
WHERE address NOT IN
(
    SELECT address FROM {{raw_contracts}} WHERE address GLOBAL IN recent AND source != {source:String}
    UNION ALL
    SELECT address FROM {{history_contracts}}
    WHERE address GLOBAL IN recent AND source != {source:String} AND kind != 'removal'
)
