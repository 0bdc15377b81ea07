-- A size where none is stored is reported too, since total_size goes without it.
SELECT
    s.message AS message,
    s.line AS line,
    'block ' || toString(s.number) AS identity,
    arrayStringConcat(arrayMap(d -> d.1 || ' ' || d.3 || ' where ' || d.2 || ' is stored', arrayFilter(d -> ifNull(d.2 != d.3, false),
    [
        ('hash', '0x' || lower(hex(b.hash)), '0x' || lower(hex(s.hash))),
        ('miner', '0x' || lower(hex(b.miner)), '0x' || lower(hex(s.miner))),
        ('size', ifNull(toString(b.size), 'none'), toString(s.size)),
        ('timestamp', toString(b.timestamp), toString(s.timestamp))
    ])), '; ') AS difference
FROM staged AS s
INNER JOIN (SELECT number, hash, miner, size, timestamp FROM raw_blocks WHERE number IN (SELECT number FROM staged)) AS b
    ON s.number = b.number
WHERE difference != ''
