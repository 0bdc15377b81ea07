import type { DashboardSpec } from '../dashboard.js';
import { LATEST_OFFSETS } from '../fragments.js';
import { overTime, stat, table } from '../panels.js';
import { sql } from '../query.js';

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
      query: sql`
        SELECT dateDiff('second', maxOrNull(time), now()) AS "Since the last batch" FROM pipeline_batches WHERE $__timeFilter(time)
      `,
      unit: 'seconds',
      width: 7,
      empty: 'No batches',
    }),
    stat({
      title: 'How long from produced to visible?',
      description: "For the last batch, from its oldest message's timestamp.",
      query: sql`
        SELECT argMaxOrNull(delay_seconds, time) AS "Delay" FROM pipeline_batches WHERE $__timeFilter(time)
      `,
      unit: 'seconds',
      width: 7,
      empty: 'No batches',
    }),
    stat({
      title: 'How many duplicates were dropped?',
      description: 'Rows whose identity was already stored: re-sent files, replays and redeliveries.',
      query: sql`SELECT sum(duplicates) AS "Duplicates" FROM pipeline_batches WHERE $__timeFilter(time)`,
      unit: 'whole',
      width: 6,
    }),
    overTime({
      title: 'How many rows a second are stored?',
      description: 'New rows by dataset, from the log of batches.',
      query: sql`
        SELECT $__timeInterval(b.time) AS time, toString(dataset) AS series, sum(stored) / $__interval_s AS value
        FROM pipeline_batches AS b
        WHERE $__timeFilter(b.time)
        GROUP BY time, series
        ORDER BY time, series
      `,
      unit: 'rowsASecond',
      style: 'bars',
      size: [12, 9],
      empty: 'No batches in this range',
    }),
    overTime({
      title: 'How far behind are the consumers?',
      description:
        'Messages not yet stored, by topic and partition, as the consumers sample it. A message holds up to a few thousand rows.',
      query: sql`
        SELECT $__timeInterval(o.time) AS time, topic || ' ' || toString(partition) AS series, max(lag) AS value
        FROM pipeline_offsets AS o
        WHERE $__timeFilter(o.time)
        GROUP BY time, series
        ORDER BY time, series
      `,
      unit: 'count',
      style: 'bars',
      size: [12, 9],
      empty,
    }),
    table({
      title: 'Where does each partition stand?',
      description: 'The latest sample in the range. Lag is the end minus the committed offset.',
      query: sql`
        SELECT toString(topic) AS "Topic", partition AS "Partition", committed AS "Committed", end AS "End", lag AS "Lag"
        FROM (${LATEST_OFFSETS})
        ORDER BY topic DESC, partition
      `,
      units: { Partition: 'whole', Committed: 'whole', End: 'whole', Lag: 'whole' },
      size: [12, 11],
      empty,
    }),
    table({
      title: 'Why were rows rejected?',
      description: 'Distinct rejects by the rule that they broke. `weir rejects` shows each one.',
      query: sql`
        SELECT toString(dataset) AS "Dataset", toString(rule) AS "Rule broken", count() AS "Rows"
        FROM rejects
        WHERE $__timeFilter(rejected_at)
        GROUP BY dataset, rule
        ORDER BY "Rows" DESC
        LIMIT 50
      `,
      units: { Rows: 'whole' },
      size: [12, 11],
      empty: 'No rejects in this range',
    }),
  ],
};
