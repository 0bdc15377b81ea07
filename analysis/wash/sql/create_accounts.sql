CREATE OR REPLACE TEMPORARY TABLE accounts (account UInt64, component UInt32) ENGINE = Memory
