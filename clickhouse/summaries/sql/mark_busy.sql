-- An address that one flow has at least {least} times is summed in both directions, or the page of a contract would
-- search the whole index to learn that it sent nothing. A mark is a row of no moves, whose times are an empty span.
INSERT INTO summary_flows (generation, flow, address, first, last)
SELECT {generation:UInt64}, {kind:String} || arrayJoin([' to', ' from']), address, toDateTime(4294967295), toDateTime(0)
FROM (SELECT address FROM ({{moves}}) GROUP BY address HAVING count() >= {least:UInt64})
