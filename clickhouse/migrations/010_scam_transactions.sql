-- A copy of the transactions from and to the addresses that scam lists name: see scam-transactions.ts.
CREATE TABLE IF NOT EXISTS summary_scam_transactions
(
    generation UInt64,
    time DateTime('UTC'),
    from_bytes FixedString(20),
    to_bytes Nullable(FixedString(20)),
    value UInt128,
    moved Bool
)
ENGINE = MergeTree
PARTITION BY generation
ORDER BY to_bytes
SETTINGS {{durable}}, allow_nullable_key = 1;
