-- Evaluated under the table's lock. A repair fences an intent before it starts, so a writer that wakes late
-- cannot insert behind a repair that has already cleared its record.
NOT throwIf((SELECT count() = 0 OR max(stage) != 0 FROM log_intents WHERE id = {intent:String}), 'weir: the batch was fenced')
