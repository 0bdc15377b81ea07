INSERT INTO log_intents (id, state, dataset, months)
SELECT {intent:String}, 'open', {dataset:String}, groupUniqArray(toStartOfMonth({{time}})) FROM staged
