-- Raw minus aggregate, for the keys where they differ. The two times are the raw ones; a key with no raw
-- rows gets times that no minimum or maximum will pick.
WITH toDateTime(4294967295, 'UTC') AS never, toDateTime(0, 'UTC') AS always
SELECT
    address,
    month,
    sum(n) AS transactions,
    sum(w) AS wei,
    sum(gas_limit) AS gas_limit_sum,
    sum(limited) AS gas_limit_count,
    sum(gas_used) AS gas_used_sum,
    sum(used) AS gas_used_count,
    min(if(is_raw, first, never)) AS first_seen,
    max(if(is_raw, last, always)) AS last_seen
FROM
(
    SELECT
        assumeNotNull(to_address) AS address, toStartOfMonth(block_timestamp) AS month, true AS is_raw,
        toInt64(1) AS n, toUInt256(if(ifNull(receipt_status, 1) = 1, value, 0)) AS w,
        toUInt128(ifNull(gas, 0)) AS gas_limit, toInt64(gas IS NOT NULL) AS limited,
        toUInt128(ifNull(receipt_gas_used, 0)) AS gas_used, toInt64(receipt_gas_used IS NOT NULL) AS used,
        block_timestamp AS first, block_timestamp AS last
    FROM raw_transactions
    WHERE to_address IS NOT NULL AND toStartOfMonth(block_timestamp) IN {months:Array(Date)}
    UNION ALL
    SELECT
        address, month, false, -transactions, toUInt256(-wei), toUInt128(-gas_limit_sum), -gas_limit_count,
        toUInt128(-gas_used_sum), -gas_used_count, first_seen, last_seen
    FROM agg_addresses
    WHERE month IN {months:Array(Date)}
)
GROUP BY address, month
HAVING transactions != 0 OR wei != 0 OR gas_limit_sum != 0 OR gas_limit_count != 0 OR gas_used_sum != 0
    OR gas_used_count != 0
    OR first_seen != min(if(is_raw, never, first)) OR last_seen != max(if(is_raw, always, last))
