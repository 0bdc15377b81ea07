-- The datasets that the release which read a file could load. Empty where `reader` says that instead.
ALTER TABLE log_sources ADD COLUMN IF NOT EXISTS datasets Array(LowCardinality(String));
