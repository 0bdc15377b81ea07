SELECT name, engine FROM system.tables WHERE database = currentDatabase() ORDER BY name
