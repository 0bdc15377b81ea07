-- Staged transfers that another file has given under another log index. Some nodes number the logs within their block and
-- others within their transaction. Equal transfers in one transaction are legal, so each file must lack the other's index.
WITH stored AS
(
    SELECT transaction_hash, token_address, from_address, to_address, value, log_index, file
    FROM raw_token_transfers
    WHERE {{near_staged}}
        AND transaction_hash IN
        (
            SELECT transaction_hash FROM raw_token_transfers
            WHERE {{near_staged}} AND file != (SELECT min(file) FROM staged)
                AND transaction_hash IN (SELECT transaction_hash FROM staged)
        )
)
SELECT uniqExact(transaction_hash) AS transactions
FROM stored AS ours INNER JOIN stored AS theirs USING (transaction_hash, token_address, from_address, to_address, value)
WHERE ours.file != theirs.file AND ours.log_index != theirs.log_index
    AND (transaction_hash, ours.log_index, ours.file) IN (SELECT transaction_hash, log_index, file FROM staged)
    AND (transaction_hash, theirs.log_index, ours.file) NOT IN (SELECT transaction_hash, log_index, file FROM staged)
