import { latestOffsets } from './fragments.js';
import { DATASOURCE, queryModel, sql } from './query.js';

interface AlertSpec {
  uid: string;
  title: string;
  summary: string;
  query: string;
  above: number;
  for: string;
  noDataState: 'Alerting' | 'OK';
}

const ALERTS: AlertSpec[] = [
  {
    uid: 'weir-lag',
    title: 'weir is behind',
    summary: 'Over 1,000 messages are waiting, or no consumer is reporting. See `weir status`.',
    query: sql`
      WITH
          (SELECT toUInt32(max(time)) FROM pipeline_offsets) AS sampled,
          (SELECT toUInt32(max(time)) FROM pipeline_batches) AS stored
      SELECT sum(lag) AS lag
      FROM (${latestOffsets('time > now() - INTERVAL 2 MINUTE')})
      HAVING count() > 0 OR sampled = 0 OR stored > sampled + 120
    `,
    above: 1000,
    for: '3m',
    // The consumers write the samples, so no row means that none is running. Where there has never been a sample, or
    // rows were stored well after the last, Kafka is not in use, and the lag is 0.
    noDataState: 'Alerting',
  },
  {
    uid: 'weir-rejects',
    title: 'weir rejected rows',
    summary: 'Rows were rejected in the last ten minutes. See `weir rejects`.',
    query: sql`SELECT count() AS rejects FROM rejects WHERE $__timeFilter(rejected_at)`,
    above: 0,
    for: '0s',
    noDataState: 'OK',
  },
];

function rule({ uid, title, summary, query, above, ...timing }: AlertSpec): object {
  const step = (refId: string, datasourceUid: string, model: object): object => ({
    refId,
    datasourceUid,
    relativeTimeRange: { from: 600, to: 0 },
    model: { ...model, refId },
  });
  return {
    uid,
    title,
    condition: 'C',
    ...timing,
    execErrState: 'Error',
    annotations: { summary },
    data: [
      step('A', DATASOURCE.uid, queryModel(query, 'table')),
      step('B', '__expr__', { type: 'reduce', expression: 'A', reducer: 'last' }),
      step('C', '__expr__', {
        type: 'threshold',
        expression: 'B',
        conditions: [{ evaluator: { type: 'gt', params: [above] } }],
      }),
    ],
  };
}

/** The content of Grafana's alert provisioning file. */
export function buildAlerts(): object {
  return {
    apiVersion: 1,
    groups: [{ name: 'weir', folder: 'weir', interval: '1m', rules: ALERTS.map(rule) }],
  };
}
