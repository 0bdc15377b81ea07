CREATE OR REPLACE TEMPORARY TABLE graph_ids ENGINE = MergeTree ORDER BY account AS
SELECT account, toInt64(row_number() OVER (ORDER BY account ROWS UNBOUNDED PRECEDING)) AS number
FROM (SELECT arrayJoin([low, high]) AS account FROM graph_pairs GROUP BY account)
