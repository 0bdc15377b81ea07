CREATE TEMPORARY TABLE nfts ENGINE = Memory AS SELECT token FROM base_tokens WHERE is_nft;

-- The items that some account held twice, or sent to itself. An ERC-1155 id is an item only if it always moves
-- alone, and each time from its last recipient.
CREATE TEMPORARY TABLE items ENGINE = Memory AS
SELECT token_address, item
FROM
(
    SELECT
        token_address, item, countIf(from_address = to_address) AS to_self, max(is_multiple) AS may_be_many,
        max(is_multiple AND value != 1) AS is_many,
        arraySort(groupArray((block_number, log_index, batch_index, cityHash64(from_address), cityHash64(to_address)))) AS trail,
        arrayCompact(arrayFlatten(arrayMap(step -> [step.4, step.5], trail))) AS owners
    FROM ({{item_transfers}})
    GROUP BY token_address, item
)
WHERE (to_self > 0 OR length(owners) > arrayUniq(owners))
    AND NOT (may_be_many AND (is_many OR length(owners) > length(trail) - to_self + 1))
