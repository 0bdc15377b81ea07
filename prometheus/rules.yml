# Alerts for weir. Scrape all the processes of one database under one job. docs/deployment.md says what to do for each.
groups:
  - name: weir
    rules:
      - alert: WeirDown
        expr: up == 0 and on (job, instance) present_over_time(weir_ready[1d])
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.instance }} does not answer.'

      - alert: WeirStuck
        expr: |
          min by (job) (weir_ready) == 0
          or (max by (job) (weir_lag_messages) > 0 and sum by (job) (increase(weir_delay_seconds_count[3m])) == 0)
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: weir waits for a service, or has messages and stores none. /readyz names the service.

      - alert: WeirBehind
        # Every consumer reports the lag of all partitions.
        expr: |
          sum by (job) (max by (job, topic, partition) (weir_lag_messages)) > 1000
          and sum by (job) (max by (job, topic, partition) (delta(weir_lag_messages[5m]))) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: '{{ $value }} messages are waiting, and more come than are stored.'

      - alert: WeirRejecting
        expr: |
          sum by (job) (increase(weir_rows_total{outcome="rejected"}[10m])) > 0
          or sum by (job) (increase(weir_source_failures_total[10m])) > 0
        labels: { severity: warning }
        annotations:
          summary: Rows were rejected, or a file could not be read. See `weir rejects` and the log.

      - alert: WeirSourceSilent
        # Make `for` longer than your source's longest pause. A node's finalized blocks come every 6.4 minutes.
        expr: |
          max by (job) (changes(weir_last_stored_timestamp_seconds[5m])) == 0
          unless max by (job) (weir_lag_messages) > 0
          unless min by (job) (weir_ready) == 0
        for: 25m
        labels: { severity: warning }
        annotations:
          summary: weir is well, but no new row has come for half an hour.
