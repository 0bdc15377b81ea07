-- How far each index has come. Those of traces and withdrawals are listed once they have rows.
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
    UNION ALL
    SELECT 'traces', assumeNotNull((SELECT toInt64(count()) FROM {{raw_traces}})), count()
    FROM base_traces
    WHERE sequence > (SELECT watermark FROM base_traces_watermark)
    UNION ALL
    SELECT 'withdrawals', assumeNotNull((SELECT toInt64(count()) FROM {{raw_withdrawals}})), count()
    FROM base_withdrawals
    WHERE sequence > (SELECT watermark FROM base_withdrawals_watermark)
)
WHERE stored > 0 OR dataset IN ('transactions', 'token_transfers')
ORDER BY indexOf(['transactions', 'token_transfers', 'traces', 'withdrawals'], dataset)
