<!-- Enough for the statements that link two shards to be accepted. Nothing connects to these addresses. -->
<clickhouse>
  <timezone>UTC</timezone>
  <macros>
    <weir_native_port>1</weir_native_port>
  </macros>
  <remote_servers>
    <weir>
      <shard><replica><host>127.0.0.1</host><port>1</port></replica></shard>
      <shard><replica><host>127.0.0.1</host><port>2</port></replica></shard>
    </weir>
  </remote_servers>
</clickhouse>
