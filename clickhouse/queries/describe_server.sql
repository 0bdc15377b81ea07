SELECT
    version() AS version,
    (SELECT count() FROM system.settings WHERE name = 'cloud_mode' AND value = '1') > 0 AS cloud,
    (SELECT any(engine) FROM system.databases WHERE name = {database:String}) AS engine
