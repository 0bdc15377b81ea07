-- From the server's clock, so that generations are ordered whichever machine builds them.
SELECT greatest(toUInt64(toUnixTimestamp64Micro(now64(6))), (SELECT max(generation) + 1 FROM log_generations)) AS generation
