SELECT *, toStartOfMonth(block_timestamp) AS month FROM wash_transfers WHERE {{in_range}}
