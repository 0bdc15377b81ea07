SELECT shard_num AS shard, groupArray(host_name) AS hosts, any(port) AS port
FROM system.clusters
WHERE cluster = {cluster:String}
GROUP BY shard
ORDER BY shard
