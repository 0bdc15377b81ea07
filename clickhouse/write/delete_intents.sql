-- Only after collapse_intents.sql: a 'done' that went before its 'open' would look like an interrupted insert.
ALTER TABLE log_intents DELETE WHERE state = 'done' AND time < now() - INTERVAL 5 MINUTE
SETTINGS allow_nondeterministic_mutations = 1, mutations_sync = 1
