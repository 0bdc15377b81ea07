SELECT '0x' || lower(hex(address_bytes)) AS address FROM ({{top_contracts}} LIMIT 100)
