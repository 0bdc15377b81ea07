-- A batch is parsed into this first. An upload that is cut short then never reaches a real table, a frozen
-- consumer never holds a table's lock, and the batch can be read more than once.
CREATE OR REPLACE TEMPORARY TABLE staged ({{columns}}) ENGINE = Memory
