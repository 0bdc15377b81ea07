-- Reaches the stored copies of some rows through the sort key. The neighbouring ranges are included because a
-- reorganisation moves a transaction to a nearby block.
intDiv({{column}}, 64) GLOBAL IN
(
    SELECT DISTINCT toUInt32(arrayJoin([greatest(range - 1, 0), range, range + 1]))
    FROM (SELECT DISTINCT toInt64(intDiv({{block}}, 64)) AS range FROM {{rows}})
)
