INSERT INTO summary_addresses
SELECT
    {generation:UInt64},
    address, month, c.kind AS kind, address GLOBAL IN (SELECT address FROM base_listings) AS is_scam,
    calls AS transactions, received AS wei, limit_sum AS gas_limit_sum, limit_count AS gas_limit_count,
    used_sum AS gas_used_sum, used_count AS gas_used_count
FROM
(
    SELECT
        address, month, sum(transactions) AS calls, sum(wei) AS received,
        sum(gas_limit_sum) AS limit_sum, sum(gas_limit_count) AS limit_count,
        sum(gas_used_sum) AS used_sum, sum(gas_used_count) AS used_count
    FROM {{agg_addresses}}
    WHERE address GLOBAL IN (SELECT address FROM {{raw_contracts}} UNION ALL SELECT address FROM base_listings)
    GROUP BY address, month
    HAVING calls != 0
) AS a
LEFT JOIN (SELECT address, kind FROM base_contracts) AS c USING (address);

-- In any range, a hundred contracts received at least as much as the hundredth of any one month in it. So one
-- whose total of all time is below that, for each month in which it was active, is never among the top 100.
-- The same goes for the top ten by gas used. The floats only choose, with room for their error, which exact rows
-- to copy.
INSERT INTO summary_leaders
WITH contracts AS (SELECT * FROM summary_addresses WHERE generation = {generation:UInt64} AND kind != '')
SELECT * FROM contracts
WHERE address IN
(
    SELECT address
    FROM contracts AS c
    INNER JOIN
    (
        SELECT
            month, -groupArraySorted(100)(-toFloat64(wei))[100] AS hundredth,
            -groupArraySorted(10)(-toFloat64(gas_used_sum))[10] AS tenth
        FROM contracts
        GROUP BY month
    ) AS m USING (month)
    GROUP BY address
    HAVING sum(toFloat64(wei)) >= min(hundredth) * 0.999
        OR (sum(gas_used_count) > 0 AND sum(toFloat64(gas_used_sum)) >= minIf(tenth, gas_used_count > 0) * 0.999)
);

INSERT INTO summary_kinds (generation, kind, month, transactions, wei, gas_limit_sum, gas_limit_count, gas_used_sum, gas_used_count)
SELECT
    generation, kind, month, sum(transactions), sum(wei), sum(gas_limit_sum), sum(gas_limit_count), sum(gas_used_sum),
    sum(gas_used_count)
FROM summary_addresses
WHERE generation = {generation:UInt64} AND kind != ''
GROUP BY generation, kind, month;

INSERT INTO summary_kinds (generation, kind, month, previous, contracts)
SELECT {generation:UInt64}, kind, active, if(place > 1, before, NULL) AS previous, count()
FROM
(
    SELECT any(s.kind) AS kind, arraySort(groupArray(month)) AS months
    FROM summary_addresses AS s
    WHERE generation = {generation:UInt64} AND s.kind != ''
    GROUP BY address
)
ARRAY JOIN months AS active, arrayRotateRight(months, 1) AS before, arrayEnumerate(months) AS place
GROUP BY kind, active, previous
