SELECT sum(lag) AS lag FROM ({{latest_offsets}}) HAVING count() > 0
