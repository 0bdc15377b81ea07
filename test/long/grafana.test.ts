import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import t from 'tap';
import { generatedFiles } from '#weir/grafana/files.js';
import { loadDashboards } from '#weir/viewer/dashboards.js';
import type { Frame } from '#weir/viewer/page/model.js';
import { ROOT } from '../support/command.js';
import { needsKafka } from '../support/needs.js';
import { referenceViews } from '../support/reference.js';
import { csv, generated, generatedTokens, transaction } from '../support/samples.js';
import { Stack, type Space } from '../support/stack.js';

t.test('the committed JSON is what the definitions generate', (t) => {
  const files = generatedFiles();
  for (const [path, text] of files)
    t.ok(readFileSync(join(ROOT, path), 'utf8') === text, `${path} is current (npm run dashboards)`);
  t.equal(readdirSync(join(ROOT, 'grafana/dashboards')).length, files.size - 1);
  t.end();
});

/** As the ClickHouse plugin and Grafana do it, with none of the viewer's code. */
function expand(sql: string, [from, to]: [number, number], variables: Record<string, string>): string {
  return sql
    .replace(/\$__timeFilter\((.*?)\)/g, `$1 >= toDateTime(${from}) AND $1 <= toDateTime(${to})`)
    .replace(/\$__timeInterval\((.*?)\)/g, 'toStartOfInterval(toDateTime($1), INTERVAL 5 second)')
    .replaceAll('$__fromTime', `toDateTime(${from})`)
    .replaceAll('$__toTime', `toDateTime(${to})`)
    .replaceAll('$__interval_s', '5')
    .replace(/\$\{(\w+):sqlstring\}/g, (_, name: string) => `'${variables[name] ?? ''}'`);
}

const ALL_TIME: [number, number] = [1_435_708_800, Math.floor(Date.now() / 1000) + 3600];

async function frameOf(
  space: Space,
  sql: string,
  range = ALL_TIME,
  variables: Record<string, string> = {},
): Promise<Frame> {
  // The driver sends this setting with every query.
  return (await json(
    await space.store.reader.bytes(expand(sql, range, variables), 'JSONCompact', {
      settings: { max_execution_time: 65 },
    }),
  )) as Frame;
}

/** What the plugin would choke on, or show wrongly. */
function faultsOf({ meta, data }: Frame, format: number): string[] {
  const types = meta.map(({ type }) => type.replace(/^Nullable\((.*)\)$/, '$1'));
  const faults = types.filter(
    (type) =>
      !/^(?:U?Int(?:8|16|32|64)|Float64|String|LowCardinality\(String\)|DateTime(?:\('UTC'\))?)$/.test(type),
  );
  if (new Set(meta.map(({ name }) => name)).size < meta.length) faults.push('a name is used twice');
  if (
    format === 0 &&
    (!meta[0]!.type.startsWith('DateTime') || !types.some((type) => /Int|Float/.test(type)))
  )
    faults.push('no time or no value');
  if (format === 0 && data.some(([time], index) => index > 0 && time! < data[index - 1]![0]!))
    faults.push('time does not ascend');
  return faults;
}

const options = { transactions: 30_000, seed: 9, receipts: true };
const chain = { ...generated(options), ...generatedTokens(options) };
const alerts = JSON.parse(readFileSync(join(ROOT, 'grafana/provisioning/alerting/weir.json'), 'utf8')) as {
  groups: { rules: { title: string; data: { model: { rawSql: string } }[] }[] }[];
};

for (const shards of [1, 2]) {
  t.test(`every query, as the read-only user, on ${shards} shard(s)`, async (t) => {
    const kafka = shards === 1 && !(await needsKafka()).skip;
    const stack = await Stack.shared({ kafka, shards });
    t.teardown(() => stack.close());
    const [empty, filled] = [stack.space(), stack.space()];
    await empty.weir('verify');
    await filled.weir(
      'ingest',
      ...Object.entries(chain).map(([name, text]) => stack.write(name, text)),
      stack.write('bad', csv([transaction(1, { gas: 'x' })])),
    );
    await filled.weir('wash');
    const needsBroker = (sql: string): boolean => !kafka && sql.includes('pipeline_offsets');

    for (const space of [empty, filled]) {
      for (const { title, panels, templating } of loadDashboards()) {
        const variables: Record<string, string> = {};
        for (const { name, query } of templating?.list ?? []) {
          const choices = await frameOf(space, query);
          t.ok(
            choices.meta.length <= 2 && choices.meta.every(({ type }) => type === 'String'),
            `${title}: variable ${name}`,
          );
          variables[name] = String(choices.data[0]?.[0] ?? '');
        }
        for (const panel of panels) {
          const { rawSql, format } = panel.targets[0]!;
          const frame = await frameOf(space, rawSql, ALL_TIME, variables);
          const faults = faultsOf(frame, format);
          const named = (panel.fieldConfig.overrides ?? []).map(({ matcher }) => matcher.options);
          faults.push(...named.filter((name) => !frame.meta.some((column) => column.name === name)));
          if (format !== (panel.type === 'timeseries' ? 0 : 1)) faults.push('the wrong format');
          if (!panel.description || !panel.fieldConfig.defaults.unit)
            faults.push('no description or no unit');
          if (space === filled && frame.data.length === 0 && !needsBroker(rawSql)) faults.push('no rows');
          if (space === filled && panel.id > 1 && !/duplicates/.test(rawSql) && !needsBroker(rawSql)) {
            const outside = await frameOf(space, rawSql, [1_300_000_000, 1_300_000_001], variables);
            if (JSON.stringify(outside.data) === JSON.stringify(frame.data))
              faults.push('the time range changes nothing');
          }
          t.strictSame(faults, [], `${title}: ${panel.title}`);
        }
      }
      for (const { title, data } of alerts.groups[0]!.rules) {
        const frame = await frameOf(space, data[0]!.model.rawSql);
        t.ok(frame.meta.length === 1 && /Int64/.test(frame.meta[0]!.type) && frame.data.length <= 1, title);
      }
    }

    const sqlOf = (pattern: RegExp): string =>
      loadDashboards()
        .flatMap(({ panels }) => panels)
        .find(({ title }) => pattern.test(title))!.targets[0]!.rawSql;
    const { monthly_transactions, top_contracts } = referenceViews(chain);
    const oneHour: [number, number] = [
      Date.parse('2018-01-20') / 1000,
      Date.parse('2018-01-20T01:00Z') / 1000,
    ];
    t.same(
      (await frameOf(filled, sqlOf(/How many transactions\?/), oneHour)).data,
      [[String(monthly_transactions!.find(({ month }) => month === '2018-01-01')!.transactions)]],
      'a month that is touched counts whole',
    );
    const ranked = top_contracts!
      .toSorted((a, b) => Number(b.received_wei) - Number(a.received_wei))
      .slice(0, 10);
    t.strictSame(
      (await frameOf(filled, sqlOf(/ten contracts received/))).data.map(([address]) => address),
      ranked.map(({ address }) => address),
    );
  });
}
