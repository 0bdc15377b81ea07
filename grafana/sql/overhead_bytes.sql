SELECT sum(overhead_bytes) AS "Saved" FROM monthly_miners WHERE {{in_range}}
