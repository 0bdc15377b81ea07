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
LEFT JOIN base_prices AS p USING (day)
