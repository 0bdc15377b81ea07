<!-- The user that Grafana connects as, for a ClickHouse server's users.d. -->
<clickhouse>
  <profiles>
    <reader>
      <!-- 2, because Grafana's driver sends settings. The grants are the boundary. -->
      <readonly>2</readonly>
      <!-- For all of this user's queries together, so that they leave the writer enough. -->
      <max_memory_usage_for_user>2147483648</max_memory_usage_for_user>
      <!-- Only this one is passed on to the other shards. -->
      <max_memory_usage>2147483648</max_memory_usage>
      <constraints><max_memory_usage_for_user><readonly/></max_memory_usage_for_user></constraints>
      <cancel_http_readonly_queries_on_client_close>1</cancel_http_readonly_queries_on_client_close>
      <!-- Compiling a query at its fourth run takes longer than a panel does, and makes none quicker. -->
      <compile_expressions>0</compile_expressions>
      <compile_aggregate_expressions>0</compile_aggregate_expressions>
      <compile_sort_description>0</compile_sort_description>
      <!-- The panels depend on these, whatever the default profile says. -->
      <join_use_nulls>0</join_use_nulls>
      <prefer_column_name_to_alias>0</prefer_column_name_to_alias>
    </reader>
  </profiles>
  <users>
    <reader>
      <password from_env="WEIR_READER_PASSWORD"/>
      <networks><ip>::/0</ip></networks>
      <profile>reader</profile>
      <grants>
        <query>GRANT SELECT ON ethereum.*</query>
        <query>GRANT SELECT ON ethereum_demo.*</query>
      </grants>
    </reader>
  </users>
</clickhouse>
