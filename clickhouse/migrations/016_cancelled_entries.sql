-- A list of an address's latest rows first counts its negative entries. They are few, and this spares reading the others.
ALTER TABLE index_transactions ADD INDEX IF NOT EXISTS by_count count TYPE minmax GRANULARITY 16;
ALTER TABLE index_token_transfers ADD INDEX IF NOT EXISTS by_count count TYPE minmax GRANULARITY 16;

-- The server does this in the background, a part at a time, and carries on after a restart.
ALTER TABLE index_transactions MATERIALIZE INDEX by_count;
ALTER TABLE index_token_transfers MATERIALIZE INDEX by_count
