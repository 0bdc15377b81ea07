SELECT time, series, size / nullIf(sum(size) OVER (PARTITION BY time), 0) AS value
FROM
(
    SELECT
        {{time}},
        if(miner GLOBAL IN
            (SELECT miner FROM monthly_miners WHERE {{in_range}} GROUP BY miner ORDER BY sum(total_size) DESC, miner LIMIT 10),
            left(miner, 10), 'others') AS series,
        sum(total_size) AS size
    FROM monthly_miners
    WHERE {{in_range}}
    GROUP BY time, series
)
ORDER BY time, series
