-- Wei times a `price` is a `worth`, in units of 10^-36 dollars. Worths are summed exactly, and rounded once, to the cent.

CREATE OR REPLACE VIEW prices AS
SELECT toDate(p.day) AS day, toDecimal128(p.usd, 18) AS usd FROM {{raw_prices}} AS p ORDER BY day;

-- No price is 0, so 0 after a join says that the day has none.
CREATE OR REPLACE VIEW base_prices AS
SELECT toDate(p.day) AS day, toUInt256(reinterpretAsUInt128(toDecimal128(p.usd, 18))) AS price FROM {{raw_prices}} AS p;

CREATE OR REPLACE VIEW base_has_prices AS SELECT count() > 0 AS has_prices FROM {{raw_prices}};

CREATE OR REPLACE VIEW base_days AS
SELECT *, total_wei * price AS worth, toInt64(price != 0) AS priced, if(price = 0, total_wei, toUInt256(0)) AS unpriced
FROM
(
    SELECT
        month, toDate(hour) AS day, sum(a.transactions) AS transactions, sum(wei) AS total_wei,
        sum(a.gas_price_sum) AS gas_price_sum, sum(a.gas_price_count) AS gas_price_count
    FROM {{agg_hours}} AS a
    GROUP BY month, day
    HAVING transactions != 0
) AS d
LEFT JOIN base_prices AS p USING (day);

-- The transactions to listed addresses, not yet summed, from the look-up index and the rows after it.
CREATE OR REPLACE VIEW base_scam_payments AS
WITH assumeNotNull((SELECT watermark FROM base_transactions_watermark)) AS indexed
SELECT address, assumeNotNull(party) AS sender, time, count AS n, wei
FROM {{index_transactions}}
WHERE side = 'to' AND sequence <= indexed AND address GLOBAL IN (SELECT address FROM {{agg_scams}} WHERE level = 'month')
UNION ALL
SELECT assumeNotNull(to_address), from_address, block_timestamp, 1, toUInt256(if(ifNull(receipt_status, 1) = 1, value, 0))
FROM {{raw_transactions}}
WHERE sequence > indexed AND to_address GLOBAL IN (SELECT address FROM {{agg_scams}} WHERE level = 'month')
{{skip_first}}
