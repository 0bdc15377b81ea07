toDateTime(greatest(month, toDate('2015-07-01')), 'UTC') AS time
