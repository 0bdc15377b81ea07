SELECT sum(blocks) AS "Blocks" FROM monthly_miners WHERE {{in_range}}
