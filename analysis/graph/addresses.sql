SELECT '0x' || lower(hex(account)) AS address, number AS id FROM graph_ids ORDER BY account
