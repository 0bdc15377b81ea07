-- Each file is read once, which is DuckDB's quickest way to all eight answers.
WITH
t AS MATERIALIZED (
    SELECT to_address, value, gas, gas_price, strftime(make_timestamp(block_timestamp * 1000000), '%Y-%m-01') AS month
    FROM read_csv('{{folder}}/transactions.csv', types = {'value': 'HUGEINT', 'to_address': 'TEXT', 'from_address': 'TEXT', 'input': 'TEXT'})
),
b AS MATERIALIZED (
    SELECT miner, size::BIGINT AS size,
        length(logs_bloom || sha3_uncles || transactions_root || state_root || receipts_root) - 10 AS digits
    FROM read_csv('{{folder}}/blocks.csv', all_varchar = true)
),
calls AS MATERIALIZED (
    SELECT * FROM t WHERE to_address IN (SELECT address FROM read_csv('{{folder}}/contracts.csv', all_varchar = true, quote = '"'))
),
s AS (
    SELECT DISTINCT scam.value ->> 'id' AS id, unnest((scam.value -> 'addresses')::TEXT[]) AS address
    FROM read_text('{{folder}}/scams.json') AS file, json_each(file.content, '$.result') AS scam
)
SELECT 'monthly_count' AS question, month AS key, count(*)::TEXT AS value FROM t GROUP BY month
UNION ALL SELECT 'monthly_wei', month, sum(value)::TEXT FROM t GROUP BY month
UNION ALL (SELECT 'top_contracts', to_address, sum(value)::TEXT FROM calls GROUP BY 2 ORDER BY sum(value) DESC LIMIT 10)
UNION ALL (SELECT 'top_miners', miner, sum(size)::TEXT FROM b GROUP BY 2 ORDER BY sum(size) DESC LIMIT 10)
UNION ALL (SELECT 'top_scams', id, sum(value)::TEXT FROM s JOIN t ON to_address = address GROUP BY 2 ORDER BY sum(value) DESC LIMIT 10)
UNION ALL SELECT 'gas_price', month, avg(gas_price)::TEXT FROM t GROUP BY month
UNION ALL SELECT 'contract_gas', month, avg(gas)::TEXT FROM calls GROUP BY month
UNION ALL SELECT 'overhead', 'bits', (4 * sum(digits))::TEXT FROM b
