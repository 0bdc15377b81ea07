SELECT DISTINCT table, partition_id
FROM system.parts
WHERE database = currentDatabase() AND table IN {tables:Array(String)} AND active
    AND toUInt64(partition_id) < {generation:UInt64}
