-- An insert cannot outlive its server, so an intent from before the last start counts as infinitely old.
SELECT
    id, dataset, months, state,
    if(time < now() - uptime() OR uptime() < 2, 1e9, dateDiff('second', time, now())) AS age_seconds
FROM log_intents FINAL
WHERE state != 'done'
