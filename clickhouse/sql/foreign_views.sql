-- The materialized views, in any database, that read weir's tables or views, but for those named in `own`.
SELECT dependent.1 || '.' || dependent.2 AS view, name AS source
FROM system.tables
ARRAY JOIN arrayZip(dependencies_database, dependencies_table) AS dependent
WHERE database = currentDatabase() AND (match(name, {storage:String}) OR name IN {views:Array(String)})
    AND dependent IN (SELECT database, name FROM system.tables WHERE engine = 'MaterializedView')
    AND NOT (dependent.1 = currentDatabase() AND dependent.2 IN {own:Array(String)})
ORDER BY view
