-- A value that only one side knows is no conflict, except a failure, which would change the totals.
SELECT
    s.message AS message,
    s.line AS line,
    'transaction 0x' || lower(hex(s.hash)) AS identity,
    arrayStringConcat(arrayMap(d -> d.1 || ' ' || d.3 || ' where ' || d.2 || ' is stored', arrayFilter(d -> ifNull(d.2 != d.3, false),
    [
        ('block_number', toString(t.block_number), toString(s.block_number)),
        ('block_hash', '0x' || lower(hex(t.block_hash)), '0x' || lower(hex(s.block_hash))),
        ('from_address', '0x' || lower(hex(t.from_address)), '0x' || lower(hex(s.from_address))),
        ('to_address', ifNull('0x' || lower(hex(t.to_address)), 'none'), ifNull('0x' || lower(hex(s.to_address)), 'none')),
        ('value', toString(t.value), toString(s.value)),
        ('gas', toString(t.gas), toString(s.gas)),
        ('gas_price', toString(t.gas_price), toString(s.gas_price)),
        ('block_timestamp', toString(t.block_timestamp), toString(s.block_timestamp)),
        ('receipt_status', ifNull(toString(t.receipt_status), if(s.receipt_status = 0, 'no receipt', NULL)), toString(s.receipt_status))
    ])), '; ') AS difference
FROM staged AS s
INNER JOIN
(
    SELECT hash, block_number, block_hash, from_address, to_address, value, gas, gas_price, block_timestamp, receipt_status
    FROM raw_transactions
    WHERE {{nearby}} AND hash IN (SELECT hash FROM staged)
) AS t ON s.hash = t.hash
WHERE t.block_number != s.block_number OR t.block_hash != s.block_hash OR t.from_address != s.from_address
    OR ifNull(t.to_address, '') != ifNull(s.to_address, '') OR t.value != s.value OR t.gas != s.gas
    OR t.gas_price != s.gas_price OR t.block_timestamp != s.block_timestamp
    OR ifNull(t.receipt_status, 1) != s.receipt_status
