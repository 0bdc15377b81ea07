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
INNER JOIN (SELECT token, label, standard, decimals, is_nft FROM base_tokens) AS t USING (token);

-- As with summary_leaders, a pair whose total is below the tenth of each month in which it was active is left out.
INSERT INTO summary_scam_leaders
SELECT {generation:UInt64}, id, name, token, month, label, ifNull(standard, ''), decimals, moves, low_sum, high_sum
FROM
(
    SELECT *, -(groupArraySorted(10)(-moves) OVER (PARTITION BY month))[10] AS tenth
    FROM
    (
        SELECT
            id, name, token, month, label, standard, decimals, sum(transfers) AS moves, sum(low) AS low_sum,
            sum(high) AS high_sum
        FROM base_listings AS l INNER JOIN base_scam_token_months AS m USING (address)
        GROUP BY id, name, token, month, label, standard, decimals
    )
)
QUALIFY sum(moves) OVER (PARTITION BY id, name, token) >= min(tenth) OVER (PARTITION BY id, name, token)
