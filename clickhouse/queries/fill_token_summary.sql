INSERT INTO summary_token_sums
SELECT
    {generation:UInt64}, false, toFixedString('', 20), token, month, label, ifNull(standard, ''), decimals, moves,
    if(is_nft, toUInt256(moves), low_sum), if(is_nft, toUInt256(0), high_sum)
FROM
(
    SELECT token, month, sum(transfers) AS moves, sum(low) AS low_sum, sum(high) AS high_sum
    FROM base_token_months
    GROUP BY token, month
) AS m
INNER JOIN (SELECT token, label, standard, decimals, is_nft FROM base_tokens) AS t USING (token)
UNION ALL
SELECT {generation:UInt64}, true, address, token, month, label, ifNull(standard, ''), decimals, transfers, low, high
FROM base_scam_token_months
