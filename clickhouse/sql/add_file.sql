-- A hash of the path of the file that a copy came from, by which --sync finds it. 0 where no file is known.
ADD COLUMN IF NOT EXISTS file UInt64,
ADD INDEX IF NOT EXISTS by_file file TYPE bloom_filter(0.001) GRANULARITY 8
