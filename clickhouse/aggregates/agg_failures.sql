SELECT toStartOfMonth(block_timestamp) AS month, block_number, transaction_hash, toInt64(count()) AS failures
FROM {{rows}}
WHERE trace_type = 'failed_transaction'
GROUP BY month, block_number, transaction_hash
