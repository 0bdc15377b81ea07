{{rejects}}
ORDER BY source, line, partition, offset
LIMIT {limit:UInt64}
