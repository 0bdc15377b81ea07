SELECT database FROM system.tables WHERE name = 'log_meta' ORDER BY database
