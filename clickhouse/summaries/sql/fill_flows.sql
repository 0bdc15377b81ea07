-- One flow of the addresses that mark_busy.sql has marked. `moves` has each move's address, time, party and amount.
INSERT INTO summary_flows (generation, flow, address, month, count, low, high, first, last)
SELECT
    {generation:UInt64}, {flow:String}, address, toStartOfMonth(time) AS month, count(),
    sum(toUInt256(toUInt128(amount))), {{high}}, min(time), max(time)
FROM ({{moves}})
WHERE address GLOBAL IN (SELECT address FROM summary_flows WHERE generation = {generation:UInt64} AND flow = {flow:String})
GROUP BY address, month;

INSERT INTO summary_flows (generation, flow, address, is_party, party, count, low, high, first, last)
SELECT
    {generation:UInt64}, {flow:String}, address, true, assumeNotNull(party) AS other, count() AS n,
    sum(toUInt256(toUInt128(amount))) AS low, {{high}}, toDateTime(4294967295), toDateTime(0)
FROM ({{moves}})
WHERE party IS NOT NULL
    AND address GLOBAL IN (SELECT address FROM summary_flows WHERE generation = {generation:UInt64} AND flow = {flow:String})
GROUP BY address, other
ORDER BY {{rank}}, other
LIMIT 10 BY address
