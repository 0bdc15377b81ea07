-- Another block number is no conflict: an address can be deployed to more than once.
SELECT
    s.message AS message,
    s.line AS line,
    'contract 0x' || lower(hex(s.address)) AS identity,
    arrayStringConcat(arrayMap(d -> d.1 || ' ' || d.3 || ' where ' || d.2 || ' is stored', arrayFilter(d -> ifNull(d.2 != d.3, false),
    [
        ('is_erc20', toString(ifNull(c.is_erc20, 0)), toString(s.is_erc20)),
        ('is_erc721', toString(ifNull(c.is_erc721, 0)), toString(s.is_erc721))
    ])), '; ') AS difference
FROM staged AS s
INNER JOIN (SELECT address, is_erc20, is_erc721 FROM raw_contracts WHERE address IN (SELECT address FROM staged)) AS c
    ON s.address = c.address
WHERE difference != ''
