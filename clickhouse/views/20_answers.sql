-- The answers, read from the aggregates alone. A repair can leave a key whose rows cancel out: hence HAVING.
-- Averages divide exact totals, and are the only floats.

CREATE OR REPLACE VIEW monthly_transactions AS
SELECT
    month,
    sum(d.transactions) AS transactions,
    sum(d.total_wei) AS total_wei,
    toFloat64(total_wei) / transactions AS avg_wei,
    sum(d.gas_price_sum) AS gas_price_sum,
    sum(d.gas_price_count) AS gas_price_count,
    {{dollars}} AS total_usd,
    sum(unpriced) AS unpriced_wei
FROM base_days AS d
GROUP BY month
ORDER BY month;

CREATE OR REPLACE VIEW daily_transactions AS
SELECT
    day,
    sum(d.transactions) AS transactions,
    sum(d.total_wei) AS total_wei,
    toFloat64(total_wei) / transactions AS avg_wei,
    toFloat64(sum(gas_price_sum)) / nullIf(sum(gas_price_count), 0) AS avg_gas_price_wei,
    {{dollars}} AS total_usd,
    sum(unpriced) AS unpriced_wei
FROM base_days AS d
GROUP BY day
ORDER BY day;

CREATE OR REPLACE VIEW hourly_transactions AS
SELECT
    hour,
    sum(a.transactions) AS transactions,
    sum(wei) AS total_wei,
    toUInt256(sum(a.gas_price_sum)) AS gas_price_sum,
    sum(a.gas_price_count) AS gas_price_count,
    sum(a.receipts) AS receipts,
    sum(a.fees_wei) AS fees_wei
FROM {{agg_hours}} AS a
GROUP BY hour
HAVING transactions != 0
ORDER BY hour;

CREATE OR REPLACE VIEW monthly_fees AS
SELECT
    month, sum(receipts) AS transactions, sum(a.fees_wei) AS fees_wei, sum(a.burnt_wei) AS burnt_wei,
    sum(a.tips_wei) AS tips_wei, sum(a.blob_fees_wei) AS blob_fees_wei
FROM base_block_fees AS a
GROUP BY month
HAVING transactions != 0
ORDER BY month;

CREATE OR REPLACE VIEW base_contracts AS
SELECT address, {{contract_kind}} AS kind, block_number, block_timestamp FROM {{raw_contracts}};

-- The parts of agg_contracts, not yet summed. A query keeps to one level. `first_digits` is the table's skip index.
CREATE OR REPLACE VIEW base_contract_sums AS
SELECT * EXCEPT listed, left(hex(left(address, 2)), 3) AS first_digits FROM {{agg_contracts}};

CREATE OR REPLACE VIEW base_listings AS
SELECT id, name, category, address, status, changed AS version FROM {{raw_scams}} FINAL WHERE NOT removed;

CREATE OR REPLACE VIEW base_scam_months AS
SELECT address, month, sum(a.transactions) AS transactions, sum(a.wei) AS wei
FROM {{agg_scams}} AS a
WHERE level = 'month'
GROUP BY address, month
HAVING transactions != 0;

-- The listings of the addresses that have received a transaction. Of the others, only the address is read.
CREATE OR REPLACE VIEW base_paid_listings AS
SELECT id, name, category, address, status FROM {{raw_scams}} FINAL
PREWHERE address GLOBAL IN (SELECT address FROM {{agg_scams}} WHERE level = 'month')
WHERE NOT removed;

CREATE OR REPLACE VIEW base_internally_paid_listings AS
SELECT id, name, address FROM {{raw_scams}} FINAL
PREWHERE address GLOBAL IN (SELECT address FROM {{agg_scam_internal}} WHERE level = 'month')
WHERE NOT removed;

CREATE OR REPLACE VIEW monthly_gas AS
SELECT
    month,
    toFloat64(gas_price_sum) / nullIf(gas_price_count, 0) AS avg_gas_price_wei,
    ifNull(c.calls, 0) AS contract_transactions,
    c.gas_limit AS avg_contract_gas_limit,
    c.gas_used AS avg_contract_gas_used
FROM monthly_transactions AS m
LEFT JOIN
(
    SELECT
        month,
        sum(transactions) AS calls,
        toFloat64(sum(gas_limit_sum)) / nullIf(sum(gas_limit_count), 0) AS gas_limit,
        toFloat64(sum(gas_used_sum)) / nullIf(sum(gas_used_count), 0) AS gas_used
    FROM base_contract_sums
    WHERE level = 'kind'
    GROUP BY month
) AS c USING (month)
ORDER BY month;

CREATE OR REPLACE VIEW top_contracts AS
SELECT
    '0x' || lower(hex(c.address)) AS address,
    calls AS transactions,
    received_wei,
    toFloat64(limit_sum) / nullIf(limit_count, 0) AS avg_gas_limit,
    avg_gas_limit / nullIf(
        (SELECT toFloat64(sum(gas_limit_sum)) / sum(gas_limit_count) FROM base_contract_sums WHERE level = 'kind'), 0)
        AS gas_vs_average,
    if((SELECT has_traces FROM base_has_traces), internal_wei, NULL) AS internal_received_wei
FROM
(
    SELECT
        address,
        sum(transactions) AS calls,
        sum(wei) AS received_wei,
        sum(gas_limit_sum) AS limit_sum,
        sum(gas_limit_count) AS limit_count,
        sum(internal) AS internal_wei
    FROM
    (
        SELECT address, transactions, wei, gas_limit_sum, gas_limit_count, toUInt256(0) AS internal FROM base_contract_sums
        -- A report's period is a filter on each table's months, which the totals do not have.
        WHERE level = if(empty(getSetting('additional_table_filters')), 'total', 'month')
        UNION ALL
        SELECT address, 0, 0, 0, 0, wei FROM base_contract_internal
    )
    GROUP BY address
    HAVING calls != 0 OR internal_wei != 0
) AS c
ORDER BY received_wei DESC, c.address;

CREATE OR REPLACE VIEW monthly_miners AS
SELECT
    month,
    '0x' || lower(hex(a.miner)) AS miner,
    sum(a.blocks) AS blocks,
    sum(a.total_size) AS total_size,
    sum(a.overhead_blocks) AS overhead_blocks,
    sum(a.overhead_bytes) AS overhead_bytes,
    sum(a.overhead_block_size) AS overhead_block_size
FROM {{agg_miners}} AS a
GROUP BY month, a.miner
HAVING blocks != 0;

CREATE OR REPLACE VIEW top_miners AS
SELECT miner, sum(m.blocks) AS blocks, sum(m.total_size) AS total_size
FROM monthly_miners AS m
GROUP BY miner
ORDER BY total_size DESC, miner;

CREATE OR REPLACE VIEW block_overhead AS
SELECT
    sum(overhead_blocks) AS blocks,
    8 * sum(overhead_bytes) AS bits,
    sum(overhead_bytes) AS bytes,
    bytes / nullIf(sum(overhead_block_size), 0) AS share_of_size
FROM {{agg_miners}};

-- A scam is an id and a name, since each list numbers its own. Its category and status are its latest listing's.
CREATE OR REPLACE VIEW scam_details AS
SELECT
    id,
    name,
    argMax(l.category, version) AS category,
    argMax(l.status, version) AS status,
    toBool(max(scams_at_address) > 1) AS shares_address
FROM (SELECT *, count() OVER (PARTITION BY address) AS scams_at_address FROM base_listings) AS l
GROUP BY id, name;

-- Transactions by their recipient's `address`, not yet summed, from the look-up index and the rows after it. Filter it
-- with IN, and never GLOBAL IN: `guarded` in views.ts says why.
CREATE OR REPLACE VIEW base_payments AS
WITH assumeNotNull((SELECT watermark FROM base_transactions_watermark)) AS indexed
SELECT address, assumeNotNull(party) AS sender, time, count AS n, wei FROM {{index_transactions}} WHERE side = 'to' AND sequence <= indexed
UNION ALL
SELECT assumeNotNull(to_address), from_address, block_timestamp, 1, toUInt256(if(ifNull(receipt_status, 1) = 1, value, 0))
FROM {{raw_transactions}}
WHERE sequence > indexed AND to_address IS NOT NULL
{{skip_first}};

CREATE OR REPLACE VIEW base_scam_payments AS
SELECT * FROM base_payments WHERE address IN (SELECT address FROM {{agg_scams}} WHERE level = 'month');

-- Each address of the scams that have been paid, with all of its scam's.
CREATE OR REPLACE VIEW base_scam_wallets AS
SELECT id, name, address, groupArray(address) OVER (PARTITION BY id, name) AS wallets
FROM base_listings
WHERE id GLOBAL IN (SELECT id FROM base_paid_listings);

-- As base_scam_months, with its worth. Only dollars need the single payments.
CREATE OR REPLACE VIEW base_scam_worths AS
SELECT address, month, wei, toUInt256(0) AS worth, toInt64(0) AS priced, wei AS unpriced
FROM base_scam_months
WHERE (SELECT NOT has_prices FROM base_has_prices)
UNION ALL
SELECT address, toStartOfMonth(day) AS month, sum(wei), sum(wei * price), sumIf(n, price != 0), sumIf(wei, price = 0)
FROM (SELECT *, toDate(time) AS day FROM base_scam_payments WHERE (SELECT has_prices FROM base_has_prices)) AS s
LEFT JOIN base_prices AS p USING (day)
GROUP BY address, month
HAVING sum(n) != 0;

CREATE OR REPLACE VIEW top_scams AS
SELECT
    id, name, category, status, received_wei, shares_address,
    if((SELECT has_traces FROM base_has_traces), internal_wei, NULL) AS internal_received_wei, own_wei, received_usd, unpriced_wei
FROM scam_details AS d
INNER JOIN
(
    SELECT id, name, sum(wei) AS received_wei, sum(internal) AS internal_wei, {{dollars}} AS received_usd, sum(unpriced) AS unpriced_wei
    FROM base_listings AS l
    INNER JOIN
    (
        SELECT address, wei, toUInt256(0) AS internal, worth, priced, unpriced FROM base_scam_worths
        UNION ALL
        SELECT address, 0, sum(wei) AS total, 0, 0, 0 FROM base_scam_internal GROUP BY address HAVING total != 0
    ) AS m USING (address)
    GROUP BY id, name
) AS r USING (id, name)
LEFT JOIN
(
    SELECT id, name, sum(wei) AS own_wei FROM base_scam_payments AS p INNER JOIN base_scam_wallets AS w USING (address)
    WHERE has(wallets, sender)
    GROUP BY id, name
) AS o USING (id, name)
ORDER BY received_wei DESC, id, name;

CREATE OR REPLACE VIEW scam_categories AS
SELECT category, sum(wei) AS received_wei, {{dollars}} AS received_usd, sum(unpriced) AS unpriced_wei
FROM (SELECT DISTINCT address, category FROM base_paid_listings) AS l
INNER JOIN base_scam_worths AS m USING (address)
GROUP BY category
ORDER BY received_wei DESC, category;

CREATE OR REPLACE VIEW monthly_scams AS
SELECT month, category, status, sum(wei) AS received_wei, {{dollars}} AS received_usd, sum(unpriced) AS unpriced_wei
FROM (SELECT DISTINCT address, category, status FROM base_paid_listings) AS l
INNER JOIN base_scam_worths AS m USING (address)
GROUP BY month, category, status
ORDER BY month, category, status;
