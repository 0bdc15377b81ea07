# Variables are written without braces: Grafana expands ${…} twice, which corrupts a password that has a $.
apiVersion: 1
datasources:
  - name: weir
    uid: weir-clickhouse
    type: grafana-clickhouse-datasource
    access: proxy
    isDefault: true
    jsonData:
      host: $WEIR_CLICKHOUSE_HOST
      port: $WEIR_CLICKHOUSE_PORT
      protocol: native
      username: reader
      defaultDatabase: $WEIR_DATABASE
    secureJsonData:
      password: $WEIR_READER_PASSWORD
