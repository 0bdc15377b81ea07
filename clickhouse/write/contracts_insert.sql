INSERT INTO raw_contracts ({{fields}}, batch)
SELECT {{fields}}, {batch:UInt64}
FROM staged
WHERE address NOT IN (SELECT address FROM raw_contracts WHERE address IN (SELECT address FROM staged))
LIMIT 1 BY address
