-- The small tables that histories.sql reads more than once.
CREATE OR REPLACE TEMPORARY TABLE mined ENGINE = Memory AS SELECT * FROM base_fee_blocks WHERE miner GLOBAL IN followed;

CREATE OR REPLACE TEMPORARY TABLE calls ENGINE = Memory AS
WITH assumeNotNull((SELECT watermark FROM base_traces_watermark)) AS indexed
SELECT {{record}} FROM {{raw_traces}}
WHERE sequence <= indexed AND value != 0 AND (from_address GLOBAL IN followed OR to_address GLOBAL IN followed)
    AND block_number GLOBAL IN (SELECT block_number FROM base_traces_index WHERE side IN ('from', 'to') AND address GLOBAL IN followed)
UNION ALL
SELECT {{record}} FROM {{raw_traces}}
WHERE sequence > indexed AND value != 0 AND (from_address GLOBAL IN followed OR to_address GLOBAL IN followed)
