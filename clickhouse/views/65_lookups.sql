-- A query reads an index's entries up to the watermark, and the raw rows after it. It takes the lowest watermark of the
-- shards, as any that a shard has passed will do there.

CREATE OR REPLACE VIEW base_transactions_index AS SELECT * FROM {{index_transactions}};

CREATE OR REPLACE VIEW base_transactions_watermark AS
WITH sumMap([block_number], [count]).2 AS each_shard
SELECT toUInt64(if(length(each_shard) = {{shards}}, arrayMin(each_shard), 0)) AS watermark
FROM {{index_transactions}}
WHERE side = 'watermark';

CREATE OR REPLACE VIEW base_token_transfers_index AS SELECT * FROM {{index_token_transfers}};

CREATE OR REPLACE VIEW base_token_transfers_watermark AS
WITH sumMap([block_number], [count]).2 AS each_shard
SELECT toUInt64(if(length(each_shard) = {{shards}}, arrayMin(each_shard), 0)) AS watermark
FROM {{index_token_transfers}}
WHERE side = 'watermark';

-- How far each index has come.
CREATE OR REPLACE VIEW pipeline_indexes AS
SELECT dataset, toUInt64(greatest(stored - toInt64(waiting), 0)) AS indexed, waiting
FROM
(
    SELECT 'transactions' AS dataset, assumeNotNull((SELECT sum(transactions) FROM {{agg_hours}})) AS stored, count() AS waiting
    FROM base_transactions
    WHERE sequence > (SELECT watermark FROM base_transactions_watermark)
    UNION ALL
    SELECT 'token_transfers', assumeNotNull((SELECT sum(transfers) FROM {{agg_token_hours}})), count()
    FROM base_token_transfers
    WHERE sequence > (SELECT watermark FROM base_token_transfers_watermark)
)
ORDER BY dataset DESC
