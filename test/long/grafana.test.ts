import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { followLeadingScams } from '#weir/analysis/taint/leaders.js';
import { buildIndexes } from '#weir/clickhouse/lookups/build.js';
import { generatedFiles } from '#weir/grafana/files.js';
import { loadDashboards } from '#weir/viewer/dashboards.js';
import type { Panel } from '#weir/viewer/page/model.js';
import { ROOT } from '../support/command.js';
import { displayFaults, displayOf } from '../support/grafana-display.js';
import { ALL_TIME, frameOf, panelOf, rowsOf, shapeFaults, type Variables } from '../support/grafana.js';
import { needsKafka } from '../support/needs.js';
import { referenceViews } from '../support/reference.js';
import { addOutage, everyDataset, SHOWCASE } from '../support/showcase.js';
import { Stack, urlOf, type Space } from '../support/stack.js';

t.test('the committed JSON is what the definitions generate', (t) => {
  const files = generatedFiles();
  for (const [path, text] of files)
    t.ok(readFileSync(join(ROOT, path), 'utf8') === text, `${path} is current (npm run dashboards)`);
  t.equal(readdirSync(join(ROOT, 'grafana/dashboards')).length, files.size - 1);
  t.end();
});

t.test('what Grafana would display', (t) => {
  const shown = (panel: Panel, name: string, value: number | string | null): string =>
    displayOf(panel, { name, type: typeof value === 'number' ? 'Float64' : 'Nullable(String)' })(value);
  const [total, transfers] = ['Overview: Ether moved', 'Address: Who sent it the most'].map(panelOf) as [
    Panel,
    Panel,
  ];
  t.equal(shown(total, 'Ether', 6756), '6,756 ETH');
  t.equal(shown(total, 'Ether', 0.01), '< 0.1 ETH');
  t.equal(shown(transfers, 'Ether', 6756.5), '6,756.5000 ETH');
  t.equal(shown(transfers, 'Ether', 1e-18), '< 0.0001 ETH');
  t.equal(shown(transfers, 'Ether', 0), '0.0000 ETH');
  t.equal(shown(panelOf('Overview: Transactions over time'), 'Transactions', 1_250_000), '1,250,000');
  t.equal(shown(panelOf('Gas: Average gas price'), 'Gas price', 0.0412), '0.0412 gwei');
  t.equal(
    shown(panelOf('Gas: Fees paid'), 'Fees', null),
    'No receipts are loaded, or no transaction in this range has a receipt',
  );

  const hashless = { meta: [{ name: 'Name', type: 'Nullable(String)' }], data: [[null]] };
  t.strictSame(displayFaults(transfers, hashless), []);
  const unmapped = structuredClone(transfers);
  Object.assign(unmapped.fieldConfig.defaults, { mappings: [] });
  t.match(
    displayFaults(unmapped, hashless),
    [/^Name: "No transactions are loaded.*" in a blank cell/],
    "without the mappings, a missing name would read as the empty panel's text, and that is noticed",
  );
  t.end();
});

t.test('the layout, the links and the lag suit Grafana', (t) => {
  const dashboards = loadDashboards();
  const targets = dashboards.flatMap(({ uid, templating }) =>
    templating!.list!.map(({ name }) => `/d/${uid}?var-${name}=`),
  );
  for (const dashboard of dashboards) {
    const { title, panels } = dashboard;
    const text = JSON.stringify(dashboard);
    const faults = [...text.matchAll(/"url":"(\/[^=]*=)/g)]
      .map(([, url]) => url!)
      .filter((url) => !targets.includes(url));
    if (text.includes('inControlsMenu')) faults.push('the links are hidden');
    if (new Set(panels.map(({ id }) => id)).size < panels.length) faults.push('an id is used twice');
    for (const { title: name, type, gridPos, targets } of panels) {
      if (gridPos.x + gridPos.w > 24) faults.push(`${name}: past the edge`);
      if (type === 'table' && /LIMIT 10\b/.test(targets[0]!.rawSql) && gridPos.h < 12)
        faults.push(`${name}: too low`);
      if (type === 'timeseries' && title !== 'Pipeline')
        faults.push(`${name}: its axis would be the whole range`);
    }
    t.strictSame(faults, [], title);
  }
  t.equal(panelOf('Pipeline: Consumer lag').interval, '30s');
  t.end();
});

const { groups } = JSON.parse(
  readFileSync(join(ROOT, 'grafana/provisioning/alerting/weir.json'), 'utf8'),
) as {
  groups: { rules: { title: string; data: { model: { rawSql: string } }[] }[] }[];
};
const [lagAlert, rejectsAlert] = groups[0]!.rules.map(({ data }) => data[0]!.model.rawSql) as [
  string,
  string,
];
const SUBJECTS = { address: SHOWCASE.address, transaction: SHOWCASE.hash, token: SHOWCASE.token };
const HOSTILE = String.raw`\') UNION ALL SELECT 'run' -- $__toTime ${'$'}{x} {a:String} %27`;

// The last test runs the panels on shards, where they have a network.
for (const shards of process.env.WEIR_TEST_CLICKHOUSE ? [1, 2] : [1]) {
  t.test(`every query, as the read-only user, on ${shards} shard(s)`, async (t) => {
    const kafka = shards === 1 && !(await needsKafka()).skip;
    const stack = await Stack.shared({ kafka, shards });
    t.teardown(() => stack.close());
    const [empty, filled] = [stack.space(), stack.space()];
    await Promise.all([empty.weir('verify'), filled.weir('ingest', ...everyDataset(stack))]);
    await filled.weir('wash');
    await followLeadingScams(filled.store);
    await addOutage(filled);
    if (kafka) await filled.weir('replay', '--topic', 'labels', '--from-beginning');
    const needsBroker = (sql: string): boolean => !kafka && /pipeline_(?:offsets|replays)/.test(sql);

    for (const { title, panels, templating, notes } of loadDashboards()) {
      const variables: Variables = { ...SUBJECTS };
      for (const { name, query } of templating!.list!.filter(({ type }) => type === 'query')) {
        const choices = await frameOf(filled, query);
        t.ok(
          choices.meta.length <= 2 && choices.meta.every(({ type }) => type === 'String'),
          `${title}: variable ${name}`,
        );
        variables[name] = String(choices.data[0]![0]);
        if (notes.includes(name)) continue;
        const linked = String(choices.data.at(-1)![0]);
        const inEmptyRange = await frameOf(filled, query, [1_300_000_000, 1_300_000_001], { [name]: linked });
        t.ok(
          inEmptyRange.data.some(([value]) => value === linked),
          'keeps the chosen one among its choices',
        );
        t.strictSame(
          (await frameOf(filled, query, ALL_TIME, { [name]: linked })).data,
          choices.data,
          'and lists it once',
        );
      }
      const hostile = Object.fromEntries(Object.keys(variables).map((name) => [name, HOSTILE]));
      for (const panel of panels) {
        const faults = panel.description ? [] : ['no description'];
        for (const [target, { rawSql, format }] of panel.targets.entries()) {
          const frame = await frameOf(filled, rawSql, ALL_TIME, variables);
          faults.push(...shapeFaults(frame, format), ...displayFaults(panel, frame));
          const named = (panel.fieldConfig.overrides ?? []).map(({ matcher }) => matcher.options);
          if (target === 0)
            faults.push(...named.filter((name) => !frame.meta.some((column) => column.name === name)));
          const hasValues = async (...how: Parameters<typeof frameOf>): Promise<boolean> =>
            (await frameOf(...how)).data.flat().some((value) => value !== null);
          if (frame.data.flat().every((value) => value === null) && !needsBroker(rawSql))
            faults.push('no rows');
          // The rest does not depend on the shards.
          if (shards > 1) continue;
          if (panel.empty!.needs.length > 0 && (await hasValues(empty, rawSql, ALL_TIME, variables)))
            faults.push('it does not say what to load');
          if (/\$\{(?!\w*page:)/.test(rawSql) && (await hasValues(filled, rawSql, ALL_TIME, hostile)))
            faults.push('hostile text chose something');
          const isTimeless = title === 'Transaction' || /range does not apply/.test(panel.description);
          const outside = await frameOf(filled, rawSql, [1_300_000_000, 1_300_000_001], variables);
          // An age grows between two askings.
          const isSame = panel.title.startsWith('Age of')
            ? Number(outside.data[0]![0]) >= Number(frame.data[0]![0])
            : JSON.stringify(outside.data) === JSON.stringify(frame.data);
          if (isSame !== isTimeless && !needsBroker(rawSql))
            faults.push('the time range applies otherwise than it says');
        }
        for (const { query, says } of panel.empty!.unless ?? [])
          if ((await frameOf(filled, query, ALL_TIME, variables)).data.length > 0)
            faults.push(`it would say "${says}"`);
        t.strictSame(faults, [], `${title}: ${panel.title}`);
      }
    }

    const ranked = referenceViews(SHOWCASE.chain)
      .top_contracts!.toSorted((a, b) => Number(b.received_wei) - Number(a.received_wei))
      .slice(0, 10);
    t.strictSame(
      (await rowsOf(filled, 'Contracts: Top ten contracts by Ether received')).map((row) => row.slice(0, 42)),
      ranked.map(({ address }) => address),
    );

    const alert = async (sql: string, space = empty): Promise<unknown> => (await frameOf(space, sql)).data;
    const sample = (age: number, lag: number): Promise<void> =>
      empty.store.head.run(`INSERT INTO log_offsets SELECT now() - ${age}, 'transactions', 0, 0, 0, ${lag}`);
    t.strictSame([await alert(rejectsAlert), await alert(rejectsAlert, filled)], [[['0']], [['1']]]);
    t.strictSame(await alert(lagAlert), [['0']], 'no lag where Kafka was never used');
    await sample(300, 5);
    t.strictSame(await alert(lagAlert), [], 'no row, and so an alert, once the consumers are silent');
    await empty.store.head.run('INSERT INTO log_batches (stored) VALUES (1)');
    t.strictSame(await alert(lagAlert), [['0']], 'unless rows have since been stored without Kafka');
    await sample(10, 2000);
    t.strictSame(await alert(lagAlert), [['2000']]);
  });
}

/** Every panel's rows. Those that tell of the load itself are run, and left out. */
async function everyPanel(space: Space): Promise<Record<string, string>> {
  const found: Record<string, string> = {};
  for (const { title, panels, templating } of loadDashboards()) {
    const variables: Variables = { ...SUBJECTS };
    for (const { name, query } of templating!.list!.filter(({ type }) => type === 'query'))
      variables[name] = String((await frameOf(space, query)).data[0]?.[0]);
    for (const name of panels.map((panel) => `${title}: ${panel.title}`)) {
      const rows = await rowsOf(space, name, ALL_TIME, variables);
      if (!/^Pipeline|Age of/.test(name)) found[name] = rows.sort().join('\n');
    }
  }
  return found;
}

t.test(
  'the panels are the same on one server, on a cluster, and on shards that are named by URL',
  { skip: process.env.WEIR_TEST_CLICKHOUSE ? 'these shards have no network' : false },
  async (t) => {
    const [single, sharded] = await Promise.all([Stack.shared(), Stack.shared({ shards: 2 })]);
    t.teardown(() => Promise.all([single.close(), sharded.close()]));
    const CLICKHOUSE_URL = sharded.topology.shards.map((shard) => urlOf(shard)).join();
    const spaces = {
      single: single.space(),
      cluster: sharded.space(),
      urls: sharded.space({ CLICKHOUSE_URL }),
    };
    let expected: Record<string, string> | undefined;
    for (const [name, space] of Object.entries(spaces)) {
      // A part of the rows is indexed, and a part is not.
      const files = everyDataset(space.stack);
      await space.weir('ingest', ...files.slice(0, -4));
      if (expected) await buildIndexes(space.store);
      await space.weir('ingest', ...files.slice(-4));
      await space.weir('wash');
      await followLeadingScams(space.store);
      const shown = await everyPanel(space);
      const filters = {
        ether_flows: 'block_number',
        balance_changes: 'address',
        top_contracts: 'address',
        top_scams: 'id',
        contract_types: 'kind',
      };
      for (const [view, column] of Object.entries(filters))
        shown[view] = String(
          await space.value(
            `SELECT count() FROM ${view} WHERE ${column} GLOBAL IN (SELECT ${column} FROM ${view})`,
          ),
        );
      if (expected)
        t.strictSame(
          Object.keys(shown).filter((panel) => shown[panel] !== expected![panel]),
          [],
          name,
        );
      expected ??= shown;
    }
  },
);
