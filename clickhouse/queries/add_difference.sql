INSERT INTO {{table}} SELECT * FROM ({{difference}})
