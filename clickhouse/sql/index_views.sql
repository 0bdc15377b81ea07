CREATE OR REPLACE VIEW base_{{dataset}}_index AS SELECT * FROM {{table}};

-- The lowest watermark of the shards, as any that a shard has passed will do there.
CREATE OR REPLACE VIEW base_{{dataset}}_watermark AS
WITH sumMap([block_number], [count]).2 AS each_shard
SELECT toUInt64(if(length(each_shard) = {{shards}}, arrayMin(each_shard), 0)) AS watermark
FROM {{table}}
WHERE side = 'watermark';
