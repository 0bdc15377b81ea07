// Every panel that has a sum, over random ranges, against sums of the records. The reference shares no code with weir.
// WEIR_TEST_RANGES=40 tries more.
import t from 'tap';
import { buildIndexes } from '#weir/clickhouse/lookups/build.js';
import { Random } from '#weir/producers/synthetic/random.js';
import { loadDashboards } from '#weir/viewer/dashboards.js';
import type { Frame, Panel } from '#weir/viewer/page/model.js';
import { frameOf, type Range } from '../support/grafana.js';
import { CHECKS, NO_SUM, type Check } from '../support/range-reference.js';
import { SUBJECTS, syntheticWorld, within, type World } from '../support/range-world.js';
import { Stack } from '../support/stack.js';

const RANGES = Number(process.env.WEIR_TEST_RANGES ?? 7);
const random = new Random(31, 'ranges');
const stack = await Stack.shared({ shards: 2 });
t.teardown(() => stack.close());
const space = stack.space();

const { world, early, late } = syntheticWorld(random);
const load = (files: Record<string, string>): Promise<unknown> =>
  space.weir('ingest', ...Object.entries(files).map(([name, text]) => stack.write(name, text)));
// A part of the rows is in the index, and a part is not.
await load(early);
await buildIndexes(space.store);
await load(late);
await space.weir('wash');
// Which transfers are marked is tested in analysis.test.ts.
world.marked = (
  await space.query(
    `SELECT ring, token != '' AS is_token, toUInt32(block_timestamp) AS time, hex(from_address) AS sender, hex(to_address) AS recipient, value FROM base_ring_transfers`,
  )
).map((row) => ({
  ring: String(row.ring),
  isToken: Boolean(row.is_token),
  time: Number(row.time),
  from: String(row.sender),
  to: String(row.recipient),
  value: BigInt(String(row.value)),
}));
const variables = { ...SUBJECTS, ring: (world.ring = world.marked.find(({ isToken }) => !isToken)!.ring) };

const dashboards = loadDashboards().filter(({ title }) => !/Pipeline|Transaction/.test(title));
const secondsOf = (text: string): number =>
  Date.parse(`${text.replace(' ', 'T')}${text.length > 10 ? 'Z' : ''}`) / 1000;
const agree = (got: number, wanted: number): boolean => Math.abs(got - wanted) <= Math.abs(wanted) * 1e-9;

/** The range, or the months that the page names for this panel. */
async function spanOf(
  { counts }: Panel,
  variablesOfPage: { name: string; query: string }[],
  range: Range,
): Promise<Range> {
  const note = variablesOfPage.find(({ name }) => name === counts?.name);
  const text = note ? String((await frameOf(space, note.query, range)).data[0]![0]) : 'The range';
  if (text === 'The range') return range;
  const [, first, last = first] = /^All of (\d{4}-\d\d)(?: to (\d{4}-\d\d))?$/.exec(text)!;
  const end = new Date(last!);
  return [secondsOf(first!), end.setUTCMonth(end.getUTCMonth() + 1) / 1000 - 1];
}

/** A table's column is summed. A chart's bar lasts until the next, and its series are summed. */
function faultOf(
  panel: Panel,
  { meta, data }: Frame,
  [column, expected]: Check,
  all: World,
): string | undefined {
  const at = meta.findIndex(({ name }) => name === column);
  if (at < 0) return `no column ${column}`;
  const sumOf = (rows: Frame['data']): number =>
    rows.reduce((sum, row) => sum + Number(String(row[at] ?? 0).replaceAll(',', '')), 0);
  const isOverTime =
    panel.type === 'barchart' && /^time$/i.test(meta[0]!.name) && !panel.title.includes('latest minutes');
  const starts = isOverTime ? [...new Set(data.map(([time]) => String(time)))] : [];
  const parts = starts.map((start, bar) => ({
    name: start,
    got: sumOf(data.filter(([time]) => time === start)),
    wanted: expected(
      within(all, [secondsOf(start), bar + 1 < starts.length ? secondsOf(starts[bar + 1]!) - 1 : Infinity]),
    ),
  }));
  const before = starts[0] ? within(all, [0, secondsOf(starts[0]) - 1]) : all;
  parts.push({ name: 'the rest', got: isOverTime ? 0 : sumOf(data), wanted: expected(before) });
  const wrong = parts.find(({ got, wanted }) => !agree(got, wanted || 0));
  return wrong && `${wrong.name} has ${wrong.got}, not ${wrong.wanted}`;
}

t.test('every panel has a reference, or no sum', (t) => {
  const names = dashboards.flatMap(({ title, panels }) => panels.map((panel) => `${title}: ${panel.title}`));
  t.strictSame([...CHECKS.keys(), ...NO_SUM].sort(), names.sort());
  t.end();
});

const everFilled = new Set<string>();
for (let round = 0; round < RANGES; round++) {
  // From an hour to three years, round a record, so that an edge often cuts an hour or a month that has rows.
  const length = Math.round(3600 * (3 * 365 * 24) ** (round / (RANGES - 1)));
  const records = round % 3 === 0 ? world.marked : world.transactions;
  const { time } = records[random.below(records.length)]!;
  const from = round % 4 === 1 ? time : time - random.below(length);
  const range: Range = round === 4 ? [secondsOf('2017-02'), secondsOf('2017-09') - 1] : [from, from + length];

  t.test(range.map((seconds) => new Date(seconds * 1000).toISOString()).join(' to '), async (t) => {
    const faults: string[] = [];
    for (const { title, panels, templating } of dashboards) {
      const spans = new Map<string | undefined, Range>();
      for (const panel of panels) {
        const check = CHECKS.get(`${title}: ${panel.title}`);
        if (!check) continue;
        const span = spans.get(panel.counts?.name) ?? (await spanOf(panel, templating!.list!, range));
        spans.set(panel.counts?.name, span);
        const records = within(world, span);
        const fault = faultOf(
          panel,
          await frameOf(space, panel.targets[0]!.rawSql, range, variables),
          check,
          records,
        );
        if (fault) faults.push(`${title}: ${panel.title}: ${fault}`);
        if (span[0] > range[0] || span[1] < range[1])
          faults.push(`${title}: ${panel.title} counts less than the range`);
        if (check[1](records) > 0) everFilled.add(`${title}: ${panel.title}`);
      }
    }
    t.strictSame(faults, []);
  });
}

t.test('each had something to count', (t) => {
  t.strictSame(
    [...CHECKS.keys()].filter((name) => !everFilled.has(name)),
    [],
  );
  t.end();
});
