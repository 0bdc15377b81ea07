import type { DashboardSpec } from '../dashboard.js';
import { overTime, stat, table } from '../panels.js';

const empty = 'No consumer has read from Kafka in this range';

export const pipeline: DashboardSpec = {
  name: 'pipeline',
  title: 'Pipeline',
  description: 'Whether data is flowing, and what was dropped or refused. Times here are clock time.',
  from: 'now-15m',
  panels: [
    stat({
      title: 'How long since rows were stored?',
      description: 'From the last batch in the range to now.',
      query: 'freshness',
      unit: 'seconds',
      width: 7,
      empty: 'No batches',
    }),
    stat({
      title: 'How long from produced to visible?',
      description: "For the last batch, from its oldest message's timestamp.",
      query: 'delay',
      unit: 'seconds',
      width: 7,
      empty: 'No batches',
    }),
    stat({
      title: 'How many duplicates were dropped?',
      description: 'Rows whose identity was already stored: re-sent files, replays and redeliveries.',
      query: 'duplicates',
      unit: 'whole',
      width: 6,
    }),
    overTime({
      title: 'How many rows a second are stored?',
      description: 'New rows by dataset, from the log of batches.',
      query: 'rows_a_second',
      unit: 'rowsASecond',
      style: 'bars',
      size: [12, 9],
      empty: 'No batches in this range',
    }),
    overTime({
      title: 'How far behind are the consumers?',
      description:
        'Messages not yet stored, by topic and partition, as the consumers sample it. A message holds up to a few thousand rows.',
      query: 'lag_over_time',
      unit: 'count',
      style: 'bars',
      size: [12, 9],
      empty,
    }),
    table({
      title: 'Where does each partition stand?',
      description: 'The latest sample in the range. Lag is the end minus the committed offset.',
      query: 'lag_now',
      units: { Partition: 'whole', Committed: 'whole', End: 'whole', Lag: 'whole' },
      size: [12, 11],
      empty,
    }),
    table({
      title: 'Why were rows rejected?',
      description: 'Distinct rejects by the rule that they broke. `weir rejects` shows each one.',
      query: 'reject_reasons',
      units: { Rows: 'whole' },
      size: [12, 11],
      empty: 'No rejects in this range',
    }),
  ],
};
