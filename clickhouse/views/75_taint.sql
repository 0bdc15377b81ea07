CREATE OR REPLACE VIEW base_taints AS SELECT * FROM {{log_taints}} FINAL;

CREATE OR REPLACE VIEW base_taint_hops AS
SELECT * FROM {{summary_taint_hops}} WHERE (source, generation) GLOBAL IN (SELECT source, generation FROM base_taints);

CREATE OR REPLACE VIEW taint_hops AS
SELECT source, hop, transaction_hash, block_number, block_timestamp, from_address, to_address, value, tainted_wei
FROM base_taint_hops
ORDER BY source, hop, place;

CREATE OR REPLACE VIEW taint_ends AS
SELECT source, address, fate, wei
FROM {{summary_taint_ends}}
WHERE (source, generation) GLOBAL IN (SELECT source, generation FROM base_taints)
ORDER BY source, wei DESC, address, fate
