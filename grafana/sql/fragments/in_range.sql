greatest(month, toDate('2015-07-01')) BETWEEN toStartOfMonth(toTimeZone($__fromTime, 'UTC')) AND toDate($__toTime, 'UTC')
