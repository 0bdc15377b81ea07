<!-- Rewritten from the package at every start: edits are lost. -->
<clickhouse>
  <users_config>users.xml</users_config>
  <timezone>UTC</timezone>
  <max_server_memory_usage>{{memoryBytes}}</max_server_memory_usage>
  <mark_cache_size>134217728</mark_cache_size>
  <keep_alive_timeout>30</keep_alive_timeout>
  <background_schedule_pool_size>32</background_schedule_pool_size>
  <!-- This pool has two threads, and would warn about once a second that both are busy. -->
  <logger><levels><logger><name>BackgroundSchedulePool/BgStrmSchPool</name><level>error</level></logger></levels></logger>
  <!-- Inserts and merges are refused before they could meet a full disk. disk-guard.ts says why. -->
  <storage_configuration>
    <disks><default><keep_free_space_bytes>67108864</keep_free_space_bytes></default></disks>
  </storage_configuration>
  <merge_tree>
    <!-- No query here gains from column statistics, and every insert and merge would pay for them. -->
    <auto_statistics_types></auto_statistics_types>
    <!-- Merged parts are synced, so their sources need not be kept long. -->
    <old_parts_lifetime>60</old_parts_lifetime>
  </merge_tree>
  <macros>
    <weir_native_port>{{nativePort}}</weir_native_port>
    <weir_folder>{{folder}}</weir_folder>
  </macros>
  <remote_servers>
    <weir>{{shards}}</weir>
  </remote_servers>
</clickhouse>
