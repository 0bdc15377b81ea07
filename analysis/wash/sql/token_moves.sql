-- Token transfers between holders: no mints, no burns, and none from or to the token itself.
SELECT *
FROM {{raw_token_transfers}}
WHERE from_address NOT IN {{nobody}} AND to_address NOT IN {{nobody}}
    AND from_address != token_address AND to_address != token_address
