-- A contract is noted before it is sent. So the note counts only once its block has gone, and only for as long
-- as the contract could still be on its way to the table.
WITH wanted AS (SELECT toFixedString(unhex(arrayJoin({{addresses}})), 20))
SELECT DISTINCT '0x' || lower(hex(address)) AS known
FROM
(
    SELECT address FROM log_lookups
    WHERE address IN wanted AND if(answer = 'account', NOT {is_called:UInt8}, block < {next:UInt32} AND time > now() - INTERVAL 1 HOUR)
    UNION ALL
    -- What a node gave, and has no note any more, was orphaned and is about to be removed.
    SELECT address FROM {{raw_contracts}}
    WHERE address GLOBAL IN wanted AND (NOT startsWith(source, 'http') OR address GLOBAL IN
        (SELECT address FROM log_lookups WHERE address IN wanted AND answer != 'account'))
)
