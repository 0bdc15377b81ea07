SELECT _shard_num AS shard, getServerPort({name:String}) AS port
FROM cluster({cluster:String}, system.one)
