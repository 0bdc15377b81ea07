-- The stored rows under ethereum-etl's names. Wei is widened so that a user's own sums cannot wrap.

CREATE OR REPLACE VIEW transactions AS
SELECT
    if(t.has_hash, '0x' || lower(hex(t.hash)), NULL) AS hash,
    nonce,
    '0x' || lower(hex(t.block_hash)) AS block_hash,
    {{shown_block}} AS block_number,
    transaction_index,
    '0x' || lower(hex(t.from_address)) AS from_address,
    '0x' || lower(hex(t.to_address)) AS to_address,
    toUInt256(t.value) AS value,
    gas,
    toUInt256(t.gas_price) AS gas_price,
    '0x' || lower(hex(t.input)) AS input,
    block_timestamp,
    toUInt256(t.max_fee_per_gas) AS max_fee_per_gas,
    toUInt256(t.max_priority_fee_per_gas) AS max_priority_fee_per_gas,
    transaction_type,
    receipt_cumulative_gas_used,
    receipt_gas_used,
    '0x' || lower(hex(t.receipt_contract_address)) AS receipt_contract_address,
    receipt_status,
    toUInt256(t.receipt_effective_gas_price) AS receipt_effective_gas_price,
    receipt_blob_gas_used,
    toUInt256(t.receipt_blob_gas_price) AS receipt_blob_gas_price
FROM {{raw_transactions}} AS t;

CREATE OR REPLACE VIEW blocks AS
SELECT
    number,
    '0x' || lower(hex(b.hash)) AS hash,
    '0x' || lower(hex(b.parent_hash)) AS parent_hash,
    '0x' || lower(hex(b.nonce)) AS nonce,
    '0x' || lower(hex(b.sha3_uncles)) AS sha3_uncles,
    '0x' || lower(hex(b.logs_bloom)) AS logs_bloom,
    '0x' || lower(hex(b.transactions_root)) AS transactions_root,
    '0x' || lower(hex(b.state_root)) AS state_root,
    '0x' || lower(hex(b.receipts_root)) AS receipts_root,
    '0x' || lower(hex(b.miner)) AS miner,
    difficulty,
    total_difficulty,
    size,
    '0x' || lower(hex(b.extra_data)) AS extra_data,
    gas_limit,
    gas_used,
    timestamp,
    transaction_count,
    toUInt256(b.base_fee_per_gas) AS base_fee_per_gas,
    '0x' || lower(hex(b.withdrawals_root)) AS withdrawals_root
FROM {{raw_blocks}} AS b;

CREATE OR REPLACE VIEW contracts AS
SELECT
    '0x' || lower(hex(c.address)) AS address,
    '0x' || lower(hex(c.bytecode)) AS bytecode,
    arrayFilter(selector -> selector != '', splitByChar(',', lower(c.function_sighashes))) AS function_sighashes,
    toBool(c.is_erc20) AS is_erc20,
    toBool(c.is_erc721) AS is_erc721,
    block_number,
    block_timestamp
FROM {{raw_contracts}} AS c;

CREATE OR REPLACE VIEW scams AS
SELECT id, name, url, coin, category, subcategory, '0x' || lower(hex(s.address)) AS address, status
FROM {{raw_scams}} AS s FINAL
WHERE NOT removed;

CREATE OR REPLACE VIEW labels AS
SELECT '0x' || lower(hex(l.address)) AS address, name, kind FROM {{raw_labels}} AS l FINAL WHERE NOT removed;

CREATE OR REPLACE VIEW receipts AS
SELECT
    '0x' || lower(hex(r.transaction_hash)) AS transaction_hash,
    transaction_index,
    '0x' || lower(hex(r.block_hash)) AS block_hash,
    block_number,
    cumulative_gas_used,
    gas_used,
    '0x' || lower(hex(r.contract_address)) AS contract_address,
    status,
    toUInt256(r.effective_gas_price) AS effective_gas_price,
    blob_gas_used,
    toUInt256(r.blob_gas_price) AS blob_gas_price
FROM {{raw_receipts}} AS r;

CREATE OR REPLACE VIEW internal_transfers AS
SELECT
    block_number,
    block_timestamp,
    '0x' || lower(hex(t.transaction_hash)) AS transaction_hash,
    if(trace_type = 'burn', 'selfdestruct', trace_type) AS kind,
    '0x' || lower(hex(t.from_address)) AS from_address,
    '0x' || lower(hex(t.to_address)) AS to_address,
    toUInt256(t.value) AS value,
    trace_address,
    occurrence
FROM {{raw_traces}} AS t
WHERE trace_type IN ('call', 'create', 'selfdestruct', 'burn');

CREATE OR REPLACE VIEW withdrawals AS
SELECT
    withdrawal_index AS `index`,
    validator_index,
    '0x' || lower(hex(w.address)) AS address,
    toUInt256(w.value) AS value,
    block_number,
    block_timestamp
FROM {{raw_withdrawals}} AS w;

CREATE OR REPLACE VIEW rejects AS
SELECT id, rejected_at, dataset, kind, rule, reason, source, line, topic, partition, offset, raw
FROM {{raw_rejects}} FINAL
WHERE NOT resolved;
