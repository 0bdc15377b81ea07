-- The files of some rows that have been retracted, each with the stamp of its latest retraction.
SELECT file AS retracted_file, max(produced) AS cut
FROM
(
    SELECT file, produced FROM log_retractions WHERE dataset = '{{dataset}}' AND file IN (SELECT file FROM {{rows}})
    UNION ALL
    -- The retraction that is being planned. Otherwise there are no files.
    SELECT arrayJoin({files:Array(UInt64)}), {retracted:UInt128}
)
GROUP BY file
