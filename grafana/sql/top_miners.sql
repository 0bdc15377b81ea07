SELECT miner AS "Miner", sum(blocks) AS "Blocks", sum(total_size) AS "Size"
FROM monthly_miners
WHERE {{in_range}}
GROUP BY miner
ORDER BY "Size" DESC, miner
LIMIT 10
