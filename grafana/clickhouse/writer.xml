<!-- For the users.d of a ClickHouse server of 25.9 or later, whose writer has the default profile. -->
<clickhouse>
  <profiles>
    <default>
      <!-- A write finds its few rows by a skip index. With this on, it would first plan a read of every granule. -->
      <use_skip_indexes_on_data_read>0</use_skip_indexes_on_data_read>
    </default>
  </profiles>
</clickhouse>
