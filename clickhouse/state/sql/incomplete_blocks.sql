-- Of {count} blocks from {first}, those that are not stored, or lack some of their transactions, or with {traces} some of those transactions' traces.
SELECT toUInt32(number) AS block
FROM numbers({first:UInt32}, {count:UInt32})
WHERE block NOT IN
(
    SELECT number
    FROM
    (
        SELECT number, transaction_count FROM {{raw_blocks}}
        WHERE number >= {first:UInt32} AND number < {first:UInt32} + {count:UInt32}
    ) AS b
    LEFT JOIN
    (
        SELECT block_number AS number, count() AS stored FROM {{raw_transactions}}
        WHERE block_number >= {first:UInt32} AND block_number < {first:UInt32} + {count:UInt32}
        GROUP BY number
    ) AS t USING (number)
    LEFT JOIN
    (
        SELECT block_number AS number, count() AS traced FROM {{raw_traces}}
        WHERE {traces:Bool} AND block_number >= {first:UInt32} AND block_number < {first:UInt32} + {count:UInt32}
            AND trace_type IN ('transaction', 'failed_transaction')
        GROUP BY number
    ) AS c USING (number)
    WHERE least(stored, if({traces:Bool}, traced, stored)) >= ifNull(transaction_count, 0)
)
ORDER BY block
