SELECT
    (SELECT count() FROM raw_transactions) AS transactions,
    (SELECT count() FROM raw_blocks) AS blocks,
    (SELECT count() FROM raw_contracts) AS contracts,
    (SELECT count() FROM raw_scams FINAL) AS scams,
    (SELECT count() FROM raw_rejects FINAL WHERE NOT resolved) AS rejects
