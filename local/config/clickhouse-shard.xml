<shard>
  <replica>
    <host>127.0.0.1</host>
    <port>{{port}}</port>
    <user>writer</user>
    <password>{{password}}</password>
  </replica>
</shard>
