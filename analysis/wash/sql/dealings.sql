-- Each token transfer of a suspect, as that account sees it.
SELECT side.1 AS account, side.2 AS other, side.3 AS sends, token_address, transaction_hash, is_item
FROM
(
    SELECT
        arrayJoin([(from_address, to_address, true), (to_address, from_address, false)]) AS side, token_address,
        transaction_hash, ifNull(standard, 'erc20') != 'erc20' OR token_address GLOBAL IN nfts AS is_item
    FROM ({{token_moves}})
    WHERE from_address GLOBAL IN suspects OR to_address GLOBAL IN suspects
)
WHERE account GLOBAL IN suspects
