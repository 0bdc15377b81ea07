# Loads the folder that WEIR_SOURCE names in place of the demo:
#   WEIR_SOURCE=./exports docker compose -f docker-compose.yml -f docker-compose.data.yml up
services:
  consumer:
    environment:
      WEIR_DEMO: 'false'
  producer:
    command: [produce, /data]
    volumes:
      - ${WEIR_SOURCE:?name a folder}:/data:ro
    environment:
      WEIR_DEMO: 'false'
  grafana:
    environment:
      WEIR_DATABASE: ethereum
