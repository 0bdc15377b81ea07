apiVersion: 1
providers:
  - name: weir
    type: file
    folder: weir
    allowUiUpdates: false
    updateIntervalSeconds: 30
    options:
      path: /etc/weir/dashboards
