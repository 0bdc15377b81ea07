// A released weir stores data through Kafka, and today's then opens its data directory.
import t from 'tap';
import { waitUntil } from '#weir/support/time.js';
import { ROOT, type Command } from '../support/command.js';
import { needsKafka } from '../support/needs.js';
import { Proxy } from '../support/proxy.js';
import { hashOf } from '../support/samples.js';
import { Stack, urlOf, type Space } from '../support/stack.js';
import { READ_IN_PART, SINCE_10, STORED, TOKEN_TRANSFER, WAITING } from './files.js';
import { buildRelease, RELEASES } from './releases.js';
import { commandLine, keysOf, routes, viewsOf, type View } from './surface.js';

const kafka = await needsKafka();

/**
 * Under Node 20.20, a release's worker thread can on rare runs fail in `shardOf` on a field that it has just
 * validated. Its source cannot do that, so V8's optimiser is the suspect, and a release cannot be mended.
 */
const UNOPTIMISED = {
  NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent('(await import("node:v8")).setFlagsFromString("--no-opt")')}`,
};

/** Where and when a reject was last seen is not the same in another database, or after it is sent again. */
const INCIDENTAL = /^(?:rejected_at|reason|source|line|topic|partition|offset)$/;

/** What is corrected when a file or message of the release is read again. */
function corrected(row: Record<string, unknown>): object {
  if (row.hash === hashOf(20)) return { ...row, hash: null };
  return row.name === '' ? { ...row, id: null } : row;
}

/** The rows of the released views, in their released columns. */
async function contents({ query }: Space, views: View[], whole = false): Promise<Record<string, string[]>> {
  const found: Record<string, string[]> = {};
  for (const { name, columns } of views) {
    // A `base_` view shows parts that are not yet summed, and the pipeline's views grow with every command.
    if (name.startsWith('base_') || (!whole && name.startsWith('pipeline_'))) continue;
    const compared = columns.filter((column) => whole || name !== 'rejects' || !INCIDENTAL.test(column));
    const rows = await query(`SELECT ${compared.map((column) => `\`${column}\``).join()} FROM ${name}`);
    found[name] = rows.map((row) => JSON.stringify(whole ? row : corrected(row))).sort();
  }
  return found;
}

function differing(now: Record<string, string[]>, then: Record<string, string[]>): string[] {
  return Object.entries(then).flatMap(([view, rows]) => {
    const at = rows.findIndex((row, index) => row !== now[view]![index]);
    if (at >= 0) return [`${view} has ${now[view]![at]}, not ${rows[at]}`];
    return now[view]!.length === rows.length ? [] : [`${view} has more rows`];
  });
}

const lost = (then: string[], now: string[]): string[] => then.filter((name) => !now.includes(name));

/** Statements of the migration to the rankings, in their order. */
const MIGRATION_STEPS = [
  /DROP TABLE IF EXISTS\s+all_agg_months/,
  /VIEW IF NOT EXISTS agg_scams_mv/,
  /INSERT INTO agg_token_hours/,
  /INSERT INTO agg_scams/,
  /CREATE OR REPLACE VIEW top_scams/,
];

/** Runs a command that migrates, and kills it as each step in turn is sent. Returns the steps that it never reached. */
async function killAtEachStep(stack: Stack): Promise<RegExp[]> {
  const { shards } = stack.topology;
  const proxies = await Promise.all(shards.map(({ url }) => Proxy.to(url)));
  const env = {
    CLICKHOUSE_URL: shards.map((shard, index) => urlOf(shard, proxies[index]!.url)).join(),
    CLICKHOUSE_CLUSTER: shards.length > 1 ? 'weir' : '',
  };
  const missed: RegExp[] = [];
  for (const step of MIGRATION_STEPS) {
    const command = stack.start(['sql', 'SELECT 1'], env);
    proxies[0]!.tamper = (chunk) =>
      void (step.test(chunk.toString('latin1')) && command.child.kill('SIGKILL'));
    if ((await command.done).code !== null) missed.push(step);
  }
  for (const proxy of proxies) proxy.close();
  return missed;
}

/** Each release has a file that calls this, so that they run side by side. */
export function testUpgradeFrom(schema: number): void {
  const { commit } = RELEASES.find((release) => release.schema === schema)!;
  const isFirst = schema === 4;
  const released = buildRelease(commit);

  t.test(`the command line of ${commit} is all there`, async (t) => {
    const [then, now] = await Promise.all([commandLine(released), commandLine(ROOT)]);
    for (const name of [
      'weir export graph --out VALUE',
      'weir --no-kafka WEIR_NO_KAFKA',
      'weir up --dataset VALUE scams',
    ])
      t.ok(then.includes(name), `the help gave ${name}`);
    t.strictSame(lost(then, now), []);
  });

  for (const shards of [1, 2]) {
    t.test(`what ${commit} stored on ${shards} shard(s)`, kafka, async (t) => {
      const stack = new Stack();
      t.teardown(() => stack.close());
      const write = (files: object): string[] =>
        Object.entries(files).map(([name, text]) => stack.write(name, text as string));
      const files = write({ ...STORED, ...(!isFirst && SINCE_10.stored) });
      const send = async (what: 'corrections' | 'unread'): Promise<void> => {
        for (const [index, { command, file }] of isFirst ? [] : SINCE_10[what].entries())
          await weir(...command, stack.write(`${what}-${index}.csv`, file));
      };
      let root = released;
      const weir = (...args: string[]): Promise<Command> =>
        stack.start(args, root === ROOT ? {} : UNOPTIMISED, root).succeeded();

      /** Starts the servers with the weir at `root`, by a command that has a database and topics of its own. */
      async function start(): Promise<{ up: Command; main: Space }> {
        const own = ['--database', 'idle', '--topic-prefix', 'idle.', '--shards', String(shards)];
        const up = stack.start(['up', '--metrics-port', '0', ...own], {}, root);
        await up.printed(/Ctrl-C stops/);
        await stack.holdClickHouse();
        return { up, main: stack.space({}, 'ethereum') };
      }
      async function surface(up: Command, space: Space): Promise<string[]> {
        const status = keysOf(JSON.parse((await weir('status', '--json')).stdout), 'status');
        const columns = (await viewsOf(space)).flatMap(({ name, columns, types }) =>
          columns.map((column, index) => `${name}.${column} ${types[index]}`),
        );
        return [...status, ...columns, ...(await routes(up))];
      }

      let { up, main } = await start();
      const transfer = stack.write('token-transfer.csv', TOKEN_TRANSFER);
      await weir('ingest', ...files, transfer);
      await send('corrections');
      // A removal makes weir forget which files it has loaded.
      const noted = isFirst ? files : write({ noted: STORED.blocks });
      const readInPart = write(READ_IN_PART);
      await weir('ingest', ...noted, ...readInPart, ...(isFirst ? [] : [transfer]));
      await weir('wash');
      for (const [format, some] of Object.entries(WAITING))
        await weir('produce', ...write(some), '--message-format', format);
      await send('unread');
      const views = await viewsOf(main);
      const stored = await contents(main, views, true);
      const offered = await surface(up, main);
      t.strictSame(
        Object.keys(stored).filter((view) => stored[view]!.length === 0),
        // That one needs a million rows.
        isFirst ? [] : ['summary_busy'],
        'fills every view',
      );
      t.equal(stored.rejects!.length, 2);
      // What the release itself makes of all the messages.
      await weir('replay', '--into', 'expected');
      await weir('wash', '--database', 'expected');
      const expected = await contents(stack.space({}, 'expected'), views);
      t.equal(
        expected.transactions!.length,
        stored.transactions!.length + (isFirst ? 602 : 603),
        'has messages waiting',
      );
      await up.stop();
      await stack.release();

      root = ROOT;
      ({ up, main } = await start());
      if (!isFirst && shards > 1)
        t.strictSame(await killAtEachStep(stack), [], 'the migration is killed, and goes on');
      t.strictSame(
        lost(offered, await surface(up, main)),
        [],
        'every status key, view column and route exists',
      );
      t.strictSame(differing(await contents(main, views, true), stored), [], 'every view is the same');
      await weir('verify');
      const unindexed = `SELECT count() FROM system.parts WHERE database = 'ethereum' AND table = 'raw_transactions'
                         AND active AND data_version = min_block_number`;
      if (isFirst)
        t.ok(
          await waitUntil(async () => (await main.value(unindexed)) === '0', 30_000),
          'stored rows get the indexes',
        );

      const agrees = async (space: Space, what: string): Promise<void> => {
        await weir('wash', '--database', space.name);
        t.strictSame(differing(await contents(space, views), expected), [], what);
      };
      await weir('consume', '--once');
      await agrees(main, 'the waiting messages load');

      // The rest reads old files, messages and marks, which are alike on any number of shards.
      if (shards > 1) return void (await weir('verify'));

      t.match(
        (await weir('ingest', ...noted, transfer)).stdout,
        isFirst
          ? `token_transfers: 1 read, 1 new, 0 already present, 0 rejected\nskipped: ${noted.length} files already loaded`
          : /^skipped: 2 files already loaded/,
        'only what the release skipped is read again',
      );
      await weir('ingest', ...readInPart);
      t.strictSame(
        await main.query(`SELECT (SELECT sum(value) FROM withdrawals) AS withdrawn, (SELECT sum(value) FROM internal_transfers) AS internal,
                              (SELECT sum(blob_fees_wei) FROM monthly_fees) AS blobs`),
        [{ withdrawn: '5000000000', internal: '11', blobs: '393216' }],
        'and so is what it read in part',
      );
      // Sent after its removal, a record would rightly come back.
      const uncorrected = files.filter((path) => !path.endsWith('/paid'));
      const again = await weir('ingest', '--force', ...uncorrected, ...Object.values(WAITING).flatMap(write));
      t.equal(again.stdout.match(/ 0 new/g)?.length, isFirst ? 4 : 8);
      await agrees(main, 'the same files again add nothing');

      await weir('replay', '--from-beginning');
      await agrees(main, 'nor does a replay');
      await weir('verify');
      await weir('replay', '--into', 'rebuilt');
      await agrees(stack.space({}, 'rebuilt'), 'and a replay into a new database gives the same figures');

      const [header, kept] = STORED.blocks.split('\n');
      const shortened = stack.write('blocks', `${header}\n${kept}\n`);
      t.match(
        (await weir('ingest', shortened, '--sync')).stderr,
        /An earlier weir stored [\d,]+ rows.*--sync cannot tell.*weir remove/,
        '--sync says which rows it cannot trace',
      );
    });
  }
}
