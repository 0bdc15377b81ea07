-- The eight answers as (question, key, value), in the form that every peer gives them.
SELECT 'monthly_count' AS question, toString(month) AS key, toString(transactions) AS value FROM monthly_transactions
UNION ALL SELECT 'monthly_wei', toString(month), toString(total_wei) FROM monthly_transactions
UNION ALL SELECT 'top_contracts', address, toString(received_wei) FROM (SELECT * FROM top_contracts LIMIT 10)
UNION ALL SELECT 'top_miners', miner, toString(total_size) FROM (SELECT * FROM top_miners LIMIT 10)
UNION ALL SELECT 'top_scams', toString(id), toString(received_wei) FROM (SELECT * FROM top_scams LIMIT 10)
UNION ALL SELECT 'gas_price', toString(month), toString(ifNull(avg_gas_price_wei, 0)) FROM monthly_gas
UNION ALL SELECT 'contract_gas', toString(month), toString(ifNull(avg_contract_gas_limit, 0)) FROM monthly_gas WHERE contract_transactions > 0
UNION ALL SELECT 'overhead', 'bits', toString(bits) FROM block_overhead
