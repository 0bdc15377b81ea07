SELECT *, ifNull(standard, '') = 'erc1155' AS is_multiple, if(is_multiple, assumeNotNull(token_id), value) AS item
FROM {{raw_token_transfers}}
WHERE ifNull(standard, '') IN ('erc721', 'erc1155') OR token_address GLOBAL IN nfts
