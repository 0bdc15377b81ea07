<!-- Rewritten from the package at every start: edits are lost. -->
<clickhouse>
  <profiles>
    <default>
      <calculate_text_stack_trace>0</calculate_text_stack_trace>
      <max_bytes_before_external_group_by>{{spillBytes}}</max_bytes_before_external_group_by>
      <max_bytes_before_external_sort>{{spillBytes}}</max_bytes_before_external_sort>
      <!-- Twice what inserts leave free, so that a query which spills stops neither them nor the server. -->
      <min_free_disk_space_for_temporary_data>134217728</min_free_disk_space_for_temporary_data>
    </default>
    <!-- A SELECT that reads no table escapes the quota. It has more elements than this allows, and is too
         long if it has a SETTINGS clause that would put the limit back to its default. -->
    <boot>
      <max_ast_elements>1</max_ast_elements>
      <max_query_size>30</max_query_size>
      <constraints>
        <max_ast_elements><readonly/></max_ast_elements>
        <max_query_size><readonly/></max_query_size>
      </constraints>
    </boot>
    <writer>
      <profile>default</profile>
      <!-- A write finds its few rows by a skip index. With this on, it would first plan a read of every granule. -->
      <use_skip_indexes_on_data_read>0</use_skip_indexes_on_data_read>
    </writer>
    <reader>
      <profile>default</profile>
      <!-- 2, because Grafana's driver sends settings. The grants are the boundary. -->
      <readonly>2</readonly>
      <!-- For all of this user's queries together, so that they leave the writer enough. -->
      <max_memory_usage_for_user>{{readerBytes}}</max_memory_usage_for_user>
      <!-- Only this one is passed on to the other shards. -->
      <max_memory_usage>{{readerBytes}}</max_memory_usage>
      <constraints><max_memory_usage_for_user><readonly/></max_memory_usage_for_user></constraints>
      <!-- Compiling a query at its fourth run takes longer than a panel does, and makes none quicker. -->
      <compile_expressions>0</compile_expressions>
      <compile_aggregate_expressions>0</compile_aggregate_expressions>
      <compile_sort_description>0</compile_sort_description>
      <output_format_json_quote_64bit_integers>1</output_format_json_quote_64bit_integers>
      <cancel_http_readonly_queries_on_client_close>1</cancel_http_readonly_queries_on_client_close>
    </reader>
  </profiles>
  <users>
    <!-- The library runs the boot queries as this user, who then stays reachable with no password.
         It may only open the listeners, and doing so uses up its quota for good. -->
    <default>
      <password></password>
      <networks><ip>127.0.0.1</ip><ip>::1</ip></networks>
      <profile>boot</profile>
      <quota>boot</quota>
      <grants><query>GRANT SYSTEM LISTEN ON *.*</query></grants>
    </default>
    <writer>
      <password_sha256_hex>{{writerHash}}</password_sha256_hex>
      <networks><ip>127.0.0.1</ip></networks>
      <profile>writer</profile>
    </writer>
    <reader>
      <password_sha256_hex>{{readerHash}}</password_sha256_hex>
      <networks><ip>127.0.0.1</ip></networks>
      <profile>reader</profile>
      <grants><query>GRANT SELECT ON *.*</query></grants>
    </reader>
  </users>
  <quotas>
    <boot>
      <interval>
        <duration>2147483647</duration>
        <queries>2</queries>
      </interval>
    </boot>
  </quotas>
</clickhouse>
