// Each released weir stores data through Kafka, and today's then opens its data directory.
import t from 'tap';
import { waitUntil } from '#weir/support/time.js';
import { ROOT, type Command } from '../support/command.js';
import { needsKafka, needsTime } from '../support/needs.js';
import {
  addressOf,
  csv,
  generated,
  hashOf,
  MARCH_2017,
  transaction,
  withRows,
  type Fields,
} from '../support/samples.js';
import { Stack, type Space } from '../support/stack.js';
import { etlFile, tokenTransfer } from '../support/tokens.js';
import { buildRelease, RELEASES } from './releases.js';
import { commandLine, keysOf, routes, viewsOf, type View } from './surface.js';

const kafka = await needsKafka();
const chain = generated({ transactions: 6000, seed: 21, receipts: true, rings: 3 });
const hashless = (id: number, changes: Fields = {}): Fields => transaction(id, { hash: '', ...changes });

const STORED = {
  ...chain,
  transactions: withRows(chain.transactions, (rows) => rows.filter((_, index) => index % 10 > 0)),
  hashless: csv([hashless(1), hashless(1), hashless(2), hashless(3, { to_address: '', gas: '' })]),
  faulty: csv([transaction(11), transaction(11, { gas: 1 }), transaction(12, { value: '1.5' })]),
  // These two had other identities: no hash, and an id from the address as it is spelled.
  etherscan: csv([
    {
      Txhash: hashOf(20),
      Blockno: 20,
      UnixTimestamp: MARCH_2017,
      From: addressOf(1),
      To: addressOf(2),
      'Value_IN(ETH)': 1.5,
    },
  ]),
  nameless: csv([{ category: 'Phishing', address: `0x${addressOf(2).slice(2).toUpperCase()}` }]),
};
const WAITING = {
  rows: {
    rest: withRows(chain.transactions, (rows) => rows.filter((_, index) => index % 10 < 2)),
    listing: csv([
      { id: 9001, name: 'a', category: 'Phishing', address: addressOf('recipient'), status: 'Offline' },
    ]),
  },
  json: { more: csv([hashless(1), hashless(1), hashless(1), hashless(4)]) },
};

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

for (const commit of RELEASES) {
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
    t.test(
      `what ${commit} stored on ${shards} shard(s)`,
      { ...needsTime(shards > 1), ...kafka },
      async (t) => {
        const stack = new Stack();
        t.teardown(() => stack.close());
        const write = (files: object): string[] =>
          Object.entries(files).map(([name, text]) => stack.write(name, text as string));
        const files = write(STORED);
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
        await weir('ingest', ...files);
        const skipped = stack.write('token-transfers.csv', etlFile([tokenTransfer(1)]));
        await weir('ingest', skipped);
        await weir('wash');
        for (const [format, some] of Object.entries(WAITING))
          await weir('produce', ...write(some), '--message-format', format);
        const views = await viewsOf(main);
        const stored = await contents(main, views, true);
        const offered = await surface(up, main);
        t.strictSame(
          Object.keys(stored).filter((view) => stored[view]!.length === 0),
          [],
          'fills every view',
        );
        t.equal(stored.rejects!.length, 2);
        // What the release itself makes of all the messages.
        await weir('replay', '--into', 'expected');
        await weir('wash', '--database', 'expected');
        const expected = await contents(stack.space({}, 'expected'), views);
        t.equal(expected.transactions!.length, stored.transactions!.length + 602, 'has messages waiting');
        await up.stop();
        await stack.release();

        root = ROOT;
        ({ up, main } = await start());
        t.strictSame(
          lost(offered, await surface(up, main)),
          [],
          'every status key, view column and route exists',
        );
        t.strictSame(differing(await contents(main, views, true), stored), [], 'every view is the same');
        await weir('verify');
        const unindexed = `SELECT count() FROM system.parts WHERE database = 'ethereum' AND table = 'raw_transactions'
                         AND active AND data_version = min_block_number`;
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

        t.match(
          (await weir('ingest', ...files, skipped)).stdout,
          `token_transfers: 1 read, 1 new, 0 already present, 0 rejected\nskipped: ${files.length} files already loaded`,
          'only what the release skipped is read again',
        );
        const again = await weir('ingest', '--force', ...files, ...Object.values(WAITING).flatMap(write));
        t.equal(again.stdout.match(/ 0 new/g)?.length, 4);
        await agrees(main, 'the same files again add nothing');

        await weir('replay', '--from-beginning');
        await agrees(main, 'nor does a replay');
        await weir('verify');
        await weir('replay', '--into', 'rebuilt');
        await agrees(stack.space({}, 'rebuilt'), 'and a replay into a new database gives the same figures');
      },
    );
  }
}
