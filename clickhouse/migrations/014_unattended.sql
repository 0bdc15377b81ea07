-- The times in which a service did not answer some process of weir. `seen` is renewed for as long as one lasts.
CREATE TABLE IF NOT EXISTS log_outages
(
    began DateTime64(3, 'UTC'),
    service String,
    reason String,
    seen DateTime64(3, 'UTC'),
    ended Bool
)
ENGINE = ReplacingMergeTree(seen)
ORDER BY (began, service)
TTL toDateTime(began) + INTERVAL 30 DAY;

-- By partition, the offset after the last message that the batch counted. consumers/redeliveries.ts reads it.
ALTER TABLE log_batches ADD COLUMN IF NOT EXISTS ends Map(Int32, UInt64);
