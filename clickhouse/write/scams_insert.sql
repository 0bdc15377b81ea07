-- A listing that says nothing new still raises the version, and gets no batch so that it is not counted as new.
INSERT INTO raw_scams ({{fields}}, version, batch)
SELECT {{fields}}, version, if(({{fields}}) IN (SELECT {{fields}} FROM raw_scams FINAL), 0, {batch:UInt64})
FROM staged
WHERE (id, address, version) NOT IN
(
    SELECT s.id, s.address, s.version
    FROM staged AS s INNER JOIN raw_scams AS r ON s.id = r.id AND s.address = r.address
    WHERE r.version >= s.version
)
ORDER BY version DESC
LIMIT 1 BY id, address
