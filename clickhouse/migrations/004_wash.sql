-- Rebuilt whole by `weir wash`, a partition a generation.

-- The evidence: every transfer that was marked as part of a ring.
CREATE TABLE IF NOT EXISTS summary_wash_transfers
(
    generation UInt64,
    ring String,
    block_number UInt32,
    block_timestamp DateTime('UTC'),
    hash Nullable(FixedString(32)),
    from_address FixedString(20),
    to_address FixedString(20),
    value UInt128,
    -- How long one round of the balanced run that it belongs to took.
    round_seconds UInt32
)
ENGINE = MergeTree
PARTITION BY generation
ORDER BY (ring, block_number)
SETTINGS {{durable}};

CREATE TABLE IF NOT EXISTS summary_wash_rings
(
    generation UInt64,
    ring String,
    members Array(String),
    rounds UInt64,
    transfers UInt64,
    volume_wei UInt256,
    first_seen DateTime('UTC'),
    last_seen DateTime('UTC'),
    imbalance Float64,
    round_seconds UInt32,
    confidence Enum8('low' = 1, 'medium' = 2, 'high' = 3)
)
ENGINE = MergeTree
PARTITION BY generation
ORDER BY ring
SETTINGS {{durable}};
