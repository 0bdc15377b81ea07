CREATE TABLE floor_queue AS floor_raw
ENGINE = Kafka
SETTINGS kafka_broker_list = '{{broker}}', kafka_topic_list = '{{topic}}', kafka_group_name = '{{group}}',
    kafka_format = 'JSONEachRow', kafka_num_consumers = 2, kafka_thread_per_consumer = 1,
    kafka_flush_interval_ms = 1000;

CREATE MATERIALIZED VIEW floor_feed TO floor_raw AS SELECT * FROM floor_queue;
