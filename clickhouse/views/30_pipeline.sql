CREATE OR REPLACE VIEW pipeline_batches AS
SELECT
    time, dataset, stored, duplicates, rejected, arraySum(mapValues(b.skipped)) AS skipped, delay_seconds,
    updated, superseded, removed, toBool(run GLOBAL IN (SELECT run FROM {{log_replays}})) AS is_replay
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

-- A row for each topic of a replay. Offsets are listed by partition. One that nobody renews has ended with its process.
CREATE OR REPLACE VIEW pipeline_replays AS
SELECT
    began, seen, topic, multiIf(NOT is_over, 'running', messages_read < messages, 'stopped', 'done') AS state, from_offsets,
    messages, messages_read, stored, updated, duplicates, rejected
FROM
(
    SELECT
        run, dataset, topic, min(r.began) AS began, max(r.seen) AS seen, min(ended) OR seen < now() - 30 AS is_over,
        mapSort(mapFromArrays(groupArray(partition), groupArray(first_offset))) AS from_offsets,
        sum(end_offset - first_offset) AS messages, sum(next_offset - first_offset) AS messages_read
    FROM {{log_replays}} AS r FINAL
    GROUP BY run, dataset, topic
) AS p
LEFT JOIN
(
    SELECT
        run, dataset, sum(b.stored) AS stored, sum(b.updated) AS updated, sum(b.duplicates) AS duplicates,
        sum(b.rejected) AS rejected
    FROM {{log_batches}} AS b
    WHERE run GLOBAL IN (SELECT run FROM {{log_replays}})
    GROUP BY run, dataset
) AS c USING (run, dataset);
