-- A token that claims both standards is an NFT, since ERC-721 shares ERC-20's selectors.
multiIf(ifNull(is_erc721, 0) = 1, 'erc721', ifNull(is_erc20, 0) = 1, 'erc20', 'other')
