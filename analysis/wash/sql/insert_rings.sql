-- docs/wash-trading.md explains the grade.
INSERT INTO {{rings}}
WITH evidence AS (SELECT * FROM {{evidence}} WHERE generation = {generation:UInt64})
SELECT
    {generation:UInt64}, ring, members, rounds, transfers, volume, first_seen, last_seen,
    toFloat64(largest_net) / (toFloat64(volume) / length(members)) AS imbalance,
    -- A self-transfer is instant and balanced by nature, so its timing is how often it recurs.
    if(length(members) = 1, intDiv(last_seen - first_seen, greatest(rounds - 1, 1)), median_seconds) AS seconds,
    multiIf(
        rounds < 3, 'low',
        ((rounds >= 5) + (rounds >= 10) + (imbalance <= 0.001 AND length(members) > 1)
            + (seconds <= 3600) + (seconds <= 86400) AS points) >= 4, 'high',
        points >= 2, 'medium',
        'low'),
    token
FROM
(
    SELECT
        ring, any(token) AS token, count() AS transfers, sum(toUInt256(value)) AS volume, min(block_timestamp) AS first_seen,
        max(block_timestamp) AS last_seen, quantileExact(round_seconds) AS median_seconds
    FROM evidence
    GROUP BY ring
) AS whole
INNER JOIN
(
    SELECT
        ring, arraySort(groupArray('0x' || lower(hex(member)))) AS members, min(sent) AS rounds,
        max(abs(net)) AS largest_net
    FROM
    (
        SELECT ring, side.1 AS member, countIf(side.2 < 0) AS sent, sum(side.2) AS net
        FROM (SELECT ring, arrayJoin([(from_address, -toInt256(value)), (to_address, toInt256(value))]) AS side FROM evidence)
        GROUP BY ring, member
    )
    GROUP BY ring
) AS by_member USING (ring)
