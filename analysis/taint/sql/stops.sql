-- The addresses in `followed` that are an exchange, a mixer or a bridge, or that have more than {most} counterparties.
WITH
    assumeNotNull((SELECT watermark FROM base_transactions_watermark)) AS transactions_indexed,
    assumeNotNull((SELECT watermark FROM base_traces_watermark)) AS traces_indexed
SELECT lower(hex(l.address)) AS address FROM base_labels AS l
WHERE l.address GLOBAL IN followed AND lower(kind) IN ('exchange', 'mixer', 'bridge')
UNION ALL
SELECT lower(hex(own))
FROM
(
    SELECT own, party
    FROM
    (
        SELECT address AS own, party, wei FROM base_transactions_index
        WHERE side IN ('from', 'to', 'created') AND address GLOBAL IN followed AND sequence <= transactions_indexed
        UNION ALL
        SELECT address, party, wei FROM base_traces_index
        WHERE side IN ('from', 'to') AND address GLOBAL IN followed AND sequence <= traces_indexed
        UNION ALL
        SELECT side.1, side.2, paid
        FROM
        (
            SELECT from_bytes, ifNull(to_bytes, created) AS receiver, toUInt256(if(moved, value, 0)) AS paid FROM base_transactions
            WHERE sequence > transactions_indexed AND (from_bytes GLOBAL IN followed OR receiver GLOBAL IN followed)
            UNION ALL
            SELECT from_bytes, to_bytes, value FROM base_traces
            WHERE sequence > traces_indexed AND flow = 'internal' AND (from_bytes GLOBAL IN followed OR to_bytes GLOBAL IN followed)
        )
        ARRAY JOIN [(toNullable(from_bytes), receiver), (receiver, toNullable(from_bytes))] AS side
        WHERE side.1 IN followed
    )
    WHERE party != own
    GROUP BY own, party
    HAVING sum(wei) != 0
)
GROUP BY own
HAVING count() > {most:UInt32}
