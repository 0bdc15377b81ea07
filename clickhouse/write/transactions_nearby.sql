-- Reaches a batch's stored twins through the sort key. The neighbouring ranges are included because a
-- reorganisation moves a transaction to a nearby block.
intDiv(block_number, 64) GLOBAL IN
(
    SELECT DISTINCT toUInt32(arrayJoin([greatest(range - 1, 0), range, range + 1]))
    FROM (SELECT DISTINCT toInt64(intDiv(block_number, 64)) AS range FROM staged)
)
