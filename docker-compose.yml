# Plays the synthetic demo. Add `-f docker-compose.data.yml` to load a folder of your own instead.
# The passwords come from the environment or from .env: see .env.example.

x-weir-environment: &weir-environment
  WEIR_DEMO: 'true'
  WEIR_LOG_FORMAT: json
  KAFKA_BROKERS: kafka:19092
  CLICKHOUSE_URL: http://weir:${WEIR_WRITER_PASSWORD:?set it in .env}@clickhouse:8123
  AWS_ENDPOINT_URL: http://s3:8333
  AWS_ACCESS_KEY_ID: weir
  AWS_SECRET_ACCESS_KEY: ${S3_SECRET_KEY:?set it in .env}
  AWS_EC2_METADATA_DISABLED: 'true'

x-checks: &checks
  interval: 10s
  timeout: 10s
  retries: 30

services:
  kafka:
    image: apache/kafka:4.3.1
    restart: unless-stopped
    ports: ['127.0.0.1:9092:9092']
    volumes: ['kafka:/var/lib/kafka/data']
    environment:
      # Setting any of these discards the image's defaults, so all are given.
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: INT://:19092,EXT://:9092,CTL://:9093
      KAFKA_ADVERTISED_LISTENERS: INT://kafka:19092,EXT://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INT:PLAINTEXT,EXT:PLAINTEXT,CTL:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INT
      KAFKA_CONTROLLER_LISTENER_NAMES: CTL
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    healthcheck:
      <<: *checks
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, '127.0.0.1:9092']

  clickhouse:
    image: clickhouse/clickhouse-server:26.8.15.10
    restart: unless-stopped
    ports: ['127.0.0.1:8123:8123']
    ulimits:
      nofile: 262144
    volumes:
      - clickhouse:/var/lib/clickhouse
      # Single files, because the entrypoint writes into this directory.
      - ./grafana/clickhouse/reader.xml:/etc/clickhouse-server/users.d/reader.xml:ro
      - ./grafana/clickhouse/writer.xml:/etc/clickhouse-server/users.d/writer.xml:ro
    environment:
      # Naming a user removes the passwordless default one.
      CLICKHOUSE_USER: weir
      CLICKHOUSE_PASSWORD: ${WEIR_WRITER_PASSWORD:?set it in .env}
      WEIR_READER_PASSWORD: ${WEIR_READER_PASSWORD:?set it in .env}
    healthcheck:
      <<: *checks
      # By name: a temporary server answers on loopback before the real one is up.
      test: [CMD, wget, --spider, -q, 'http://clickhouse:8123/ping']

  s3:
    image: chrislusf/seaweedfs:4.46
    restart: unless-stopped
    ports: ['127.0.0.1:8333:8333']
    volumes: ['s3:/data']
    environment:
      AWS_ACCESS_KEY_ID: weir
      AWS_SECRET_ACCESS_KEY: ${S3_SECRET_KEY:?set it in .env}
      S3_BUCKET: weir
    healthcheck:
      <<: *checks
      test: [CMD, curl, -f, 'http://127.0.0.1:8333/healthz']

  consumer:
    build: .
    init: true
    restart: unless-stopped
    stop_grace_period: 30s
    command: [consume, --wash, --metrics-port, '9464', --metrics-host, 0.0.0.0]
    ports: ['127.0.0.1:9464:9464']
    environment: *weir-environment
    depends_on:
      kafka: { condition: service_healthy }
      clickhouse: { condition: service_healthy }
    healthcheck:
      <<: *checks
      test: [CMD, node, -e, "fetch('http://127.0.0.1:9464/readyz').then((r) => process.exit(r.ok ? 0 : 1))"]

  producer:
    build: .
    init: true
    command: [produce]
    environment: *weir-environment
    depends_on:
      consumer: { condition: service_healthy }
      s3: { condition: service_healthy }

  grafana:
    image: grafana/grafana:13.1.3
    restart: unless-stopped
    ports: ['127.0.0.1:3000:3000']
    volumes:
      - grafana:/var/lib/grafana
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/etc/weir/dashboards:ro
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set it in .env}
      GF_PLUGINS_PREINSTALL_SYNC: grafana-clickhouse-datasource@4.20.0
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/weir/dashboards/overview.json
      WEIR_CLICKHOUSE_HOST: clickhouse
      WEIR_CLICKHOUSE_PORT: 9000
      WEIR_DATABASE: ethereum_demo
      WEIR_READER_PASSWORD: ${WEIR_READER_PASSWORD:?set it in .env}
    depends_on:
      clickhouse: { condition: service_healthy }
    healthcheck:
      <<: *checks
      test: [CMD, wget, --spider, -q, 'http://127.0.0.1:3000/api/health']

volumes:
  kafka:
  clickhouse:
  s3:
  grafana:
