CREATE OR REPLACE VIEW pipeline_batches AS
SELECT
    time, dataset, stored, duplicates, rejected, arraySum(mapValues(b.skipped)) AS skipped, delay_seconds,
    updated, superseded, removed
FROM {{log_batches}} AS b;

-- Lag is in messages. Consumers add a sample when it changes, and at least every 30 seconds.
CREATE OR REPLACE VIEW pipeline_offsets AS
SELECT
    time, topic, partition, first_offset, committed_offset, end_offset,
    greatest(end_offset - greatest(committed_offset, first_offset), 0) AS lag
FROM {{log_offsets}};

CREATE OR REPLACE VIEW store_info AS
SELECT toBool(countIf(key = 'synthetic' AND value = 'true')) AS synthetic FROM log_meta FINAL;
