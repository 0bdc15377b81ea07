-- Evaluated under the table's lock. A repair fences an intent before it starts, so a writer that wakes late
-- cannot insert behind a repair that has already cleared its record.
NOT throwIf((SELECT max(stage) FROM log_intents WHERE id = {intent:String}) != 0, 'weir: the batch was fenced')
