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

-- A process renews an outage every few seconds, so one that nobody renews has ended with its process.
CREATE OR REPLACE VIEW pipeline_outages AS
SELECT
    began, if(o.ended OR seen < now() - 60, seen, NULL) AS ended, service, reason,
    dateDiff('second', began, seen) AS seconds
FROM {{log_outages}} AS o FINAL;
