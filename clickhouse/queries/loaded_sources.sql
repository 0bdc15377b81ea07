-- A file that was sent before a gap may have been in it, so it is not taken as loaded.
SELECT DISTINCT key
FROM log_sources
WHERE topics IN ('', {topics:String}) AND time >= (SELECT max(rejected_at) FROM raw_rejects WHERE kind = 'gap')
