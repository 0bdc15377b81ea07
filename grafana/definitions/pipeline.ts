import type { DashboardSpec } from '../dashboard.js';
import { latestOffsets, printable } from '../fragments.js';
import { overClock, stat, table, type Empty } from '../panels.js';
import { onPage } from '../paging.js';
import { chosen, keepingChosen, sql } from '../query.js';

const empty: Empty = { needs: [], otherwise: 'No consumer has read from Kafka in this range' };
const noBatches: Empty = { needs: [], otherwise: 'Nothing was stored in this range' };

const noRejects: Empty = { needs: [], otherwise: 'No row is rejected' };

const ALL_TOPICS = 'All';

export const pipeline: DashboardSpec = {
  name: 'pipeline',
  title: 'Pipeline',
  description:
    'Whether data is flowing, and what was dropped or refused. Times here are the clock’s, in UTC.',
  from: 'now-15m',
  variables: [
    {
      name: 'topic',
      label: 'Lag of',
      query: keepingChosen(
        'topic',
        '[A-Za-z0-9._-]+',
        sql`
          SELECT
              arrayJoin(arrayPushFront(arraySort(groupUniqArray(toString(topic))), '${ALL_TOPICS}')) AS choice,
              if(choice = '${ALL_TOPICS}', 'All topics', choice || ', by partition') AS text
          FROM pipeline_offsets
          WHERE $__timeFilter(time)
        `,
      ),
    },
  ],
  panels: [
    stat({
      id: 2,
      title: 'Time since rows were last stored',
      description: 'From the last batch in the range that added, changed or removed a row, to now.',
      query: sql`
        SELECT dateDiff('second', maxOrNull(time), now()) AS "Since the last batch" FROM pipeline_batches
        WHERE $__timeFilter(time) AND stored + updated + removed > 0
      `,
      shown: 'seconds',
      width: 8,
      empty: noBatches,
    }),
    stat({
      id: 3,
      title: 'Delay from produced to visible',
      description:
        "For the last batch that stored rows and was no replay, from its oldest message's timestamp.",
      query: sql`
        SELECT argMaxOrNull(delay_seconds, (time, delay_seconds)) AS "Delay" FROM pipeline_batches
        WHERE $__timeFilter(time) AND stored + updated + removed > 0 AND NOT is_replay
      `,
      shown: 'seconds',
      width: 8,
      empty: noBatches,
    }),
    stat({
      id: 4,
      title: 'Duplicates dropped',
      description: 'Rows whose identity was already stored, as those of a re-sent file or a replay are.',
      query: sql`SELECT sumOrNull(duplicates) AS "Duplicates" FROM pipeline_batches WHERE $__timeFilter(time)`,
      shown: 'whole',
      width: 8,
      empty: noBatches,
    }),
    table({
      id: 11,
      title: 'Replays',
      description:
        'A line for each topic of a `weir replay` into this database. "From offset" has the first offset of each partition. The counts are of rows.',
      query: sql`
        SELECT
            toString(toDateTime(began, 'UTC')) AS "Began (UTC)", toString(topic) AS "Topic", initcap(state) AS "State",
            arrayStringConcat(mapValues(from_offsets), ', ') AS "From offset", messages AS "Messages",
            messages_read / messages AS "Read", stored AS "New", updated AS "Updated", duplicates AS "Already present",
            rejected AS "Rejected"
        FROM pipeline_replays
        WHERE began <= $__toTime AND seen >= $__fromTime
        ORDER BY state = 'running' DESC, began DESC, topic DESC
        ${onPage('replay_page')}
      `,
      columns: {
        Messages: 'whole',
        Read: 'share',
        New: 'whole',
        Updated: 'whole',
        'Already present': 'whole',
        Rejected: 'whole',
      },
      page: 'replay_page',
      size: [24, 6],
      empty: {
        needs: [],
        otherwise:
          'Nothing was replayed in this range. `weir replay --from-beginning` reads the topics again',
      },
    }),
    table({
      id: 10,
      title: 'Outages',
      description:
        'The times in which a running weir waited for Kafka, ClickHouse, S3 or a node, a line for each process. Those of ClickHouse appear once it is back.',
      query: sql`
        SELECT service AS "Service", if(ended IS NULL, 'Waiting', 'Over') AS "State", toString(toDateTime(began, 'UTC')) AS "Began (UTC)", seconds AS "Lasted", reason AS "Reason"
        FROM pipeline_outages
        WHERE began <= $__toTime AND ifNull(ended, now()) >= $__fromTime
        ORDER BY ended IS NULL DESC, began DESC
        LIMIT 50
      `,
      columns: { Lasted: 'seconds' },
      size: [24, 5],
      empty: { needs: [], otherwise: 'Every service answered in this range' },
    }),
    overClock({
      id: 5,
      title: 'Rows stored',
      description: 'New rows by dataset, from the log of batches.',
      query: sql`
        SELECT $__timeInterval(b.time) AS time, toString(dataset) AS series, sum(stored) / $__interval_s AS value
        FROM pipeline_batches AS b
        WHERE $__timeFilter(b.time)
        GROUP BY time, series
        ORDER BY time, series
      `,
      axis: 'rows a second',
      size: [12, 9],
      empty: noBatches,
    }),
    overClock({
      id: 6,
      title: 'Consumer lag',
      description:
        'Messages not yet stored, by topic or by the partitions of the one chosen above, as the consumers sample it. A message holds up to a few thousand rows.',
      query: sql`
        WITH ${chosen('topic')} = '${ALL_TOPICS}' AS is_all
        SELECT time, if(is_all, toString(topic), 'partition ' || toString(partition)) AS series, sum(most) AS value
        FROM
        (
            SELECT $__timeInterval(o.time) AS time, topic, partition, max(lag) AS most
            FROM pipeline_offsets AS o
            WHERE $__timeFilter(o.time) AND (is_all OR topic = ${chosen('topic')})
            GROUP BY time, topic, partition
        )
        GROUP BY time, series
        ORDER BY time, series
      `,
      axis: 'messages',
      // An unchanged lag is sampled this seldom, and narrower bars would show a stall as a recovery.
      interval: '30s',
      size: [12, 9],
      empty,
    }),
    table({
      id: 9,
      title: 'Rows in the look-up indexes',
      description:
        'The pages of an address, a scam and a transaction are exact meanwhile, but scan the rows that wait. `weir up` and `weir consume` index those. The range does not apply.',
      query: sql`
        SELECT dataset AS "Dataset", indexed AS "Indexed", waiting AS "Waiting", indexed / (indexed + waiting) AS "Share indexed"
        FROM pipeline_indexes
        WHERE indexed + waiting > 0
      `,
      columns: { Indexed: 'whole', Waiting: 'whole', 'Share indexed': 'share' },
      size: [24, 5],
      empty: { needs: [], otherwise: 'No transactions or token transfers are loaded' },
    }),
    table({
      id: 7,
      title: 'Offsets of each partition',
      description: 'The latest sample in the range. Lag is the end minus the committed offset.',
      query: sql`
        SELECT toString(topic) AS "Topic", partition AS "Partition", committed AS "Committed", end AS "End", lag AS "Lag"
        FROM (${latestOffsets('$__timeFilter(time)')})
        ORDER BY topic DESC, partition
      `,
      columns: { Partition: 'whole', Committed: 'whole', End: 'whole', Lag: 'whole' },
      size: [12, 12],
      empty,
    }),
    table({
      id: 8,
      title: 'Rejected rows, by the rule that they broke',
      description:
        'Each counts once, however often it was sent. These are outstanding, so the range does not apply.',
      query: sql`
        SELECT toString(dataset) AS "Dataset", toString(rule) AS "Rule broken", count() AS "Rows"
        FROM rejects
        GROUP BY dataset, rule
        ORDER BY "Rows" DESC, dataset, rule
        LIMIT 50
      `,
      columns: { 'Rule broken': 'prose', Rows: 'whole' },
      size: [12, 12],
      empty: noRejects,
    }),
    table({
      id: 12,
      title: 'Rejected rows',
      description:
        'The latest come first. `weir rejects` has the whole of each row, and can retry them. These are outstanding, so the range does not apply.',
      query: sql`
        SELECT
            toString(toDateTime(rejected_at, 'UTC')) AS "Rejected (UTC)", toString(dataset) AS "Dataset",
            ${printable('toString(source)', 300)} AS "Source", toString(line) AS "Line", ${printable('reason', 500)} AS "Reason"
        FROM rejects
        ORDER BY rejected_at DESC, source, line, id
        ${onPage('page')}
      `,
      columns: { Source: 'prose', Reason: 'prose' },
      page: 'page',
      size: [24, 12],
      empty: noRejects,
    }),
  ],
};
