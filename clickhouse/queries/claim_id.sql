-- Runs exclusively, so that processes which start together agree on one id.
INSERT INTO log_meta
SELECT 'id', {id:String}
WHERE (SELECT count() FROM log_meta WHERE key = 'id') = 0
