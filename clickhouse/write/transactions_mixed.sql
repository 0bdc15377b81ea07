-- Whether any stored transaction differs from the batch in having a hash. It reads one row at most.
SELECT 1 FROM {{raw_transactions}} WHERE has_hash != {hashed:Bool} LIMIT 1
