// What people do to a data directory: copy it, link it, back it up, restore a part, and fill its disk.
import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  chownSync,
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { findKafka } from '#weir/local/kafka-jars.js';
import { isRunning } from '#weir/local/process.js';
import { waitUntil } from '#weir/support/time.js';
import { ROOT, type Command, type Env } from '../support/command.js';
import { SmallDisk } from '../support/disk.js';
import { needsKafka, needsMounts, needsRoot } from '../support/needs.js';
import { csv, transaction } from '../support/samples.js';
import { Stack } from '../support/stack.js';

const stack = new Stack();
t.teardown(() => stack.close());
const at = (name: string): string => join(stack.folder, name);
const file = (value: number): string => stack.write(`${value}.csv`, csv([transaction(value, { value })]));
const weir = (dataDir: string, ...args: string[]): Promise<Command> =>
  stack.start(args, { WEIR_DATA_DIR: dataDir }).succeeded();
const total = async (dataDir: string): Promise<string> =>
  (
    await weir(dataDir, 'sql', '--format', 'TSV', 'SELECT sum(total_wei) FROM monthly_transactions')
  ).stdout.trim();

t.test('copies, links and backups', await needsKafka(), async (t) => {
  const original = at('.weir');
  const up = stack.start(['up', file(1)], { WEIR_DATA_DIR: original });
  await up.printed(/Ctrl-C stops/);
  const servers = async (dataDir: string): Promise<unknown[]> => {
    const status = JSON.parse((await weir(dataDir, 'status', '--json')).stdout) as Record<string, unknown>;
    return [status.clickhouse, status.kafka, status.dashboards];
  };
  const own = await servers(original);
  symlinkSync(original, at('link'));
  t.strictSame(await servers(at('link')), own, 'a symbolic link is the same directory');

  // The servers are frozen, so that no file goes while it is being copied.
  const groups = ['clickhouse/shard-1', 'kafka'].map(
    (name) => -(JSON.parse(readFileSync(join(original, name, 'state.json'), 'utf8')) as { pid: number }).pid,
  );
  for (const group of groups) process.kill(group, 'SIGSTOP');
  execFileSync('cp', ['-a', original, at('copy')]);
  for (const group of groups) process.kill(group, 'SIGCONT');
  const copy = stack.start(['up', file(20)], { WEIR_DATA_DIR: at('copy') });
  await copy.printed(/Ctrl-C stops/);
  t.match(copy.stderr, /was copied while ClickHouse was running/);
  t.strictSame(
    (await servers(at('copy'))).filter((address) => own.includes(address)),
    [],
    'a copy has servers of its own',
  );
  t.strictSame([await total(original), await total(at('copy'))], ['1', '21']);
  await Promise.all([up.stop(), copy.stop()]);
  t.notMatch(up.stderr, 'died');

  const manual = readFileSync(join(ROOT, 'docs/backup.md'), 'utf8');
  const [backUp, restore] = [...manual.matchAll(/```sh\n([^`]+)```/g)].map(([, script]) => script!);
  const shell = (script: string): unknown => execFileSync('sh', ['-ec', script], { cwd: stack.folder });
  shell(backUp!);
  await weir(original, 'ingest', file(300));
  shell(restore!);
  t.equal(await total(original), '1', "the manual's backup restores");

  // Now ClickHouse alone is older than Kafka.
  rmSync(join(original, 'kafka'), { recursive: true });
  renameSync(at('.weir.old/kafka'), join(original, 'kafka'));
  const restored = stack.start(['up'], { WEIR_DATA_DIR: original });
  await restored.printed(/warning: The consumer group is ahead of database ethereum/);
  t.ok(await waitUntil(async () => (await total(original)) === '301', 60_000), 'the gap is read again');
  await restored.stop();
});

t.test('a copy whose links became copies opens', async (t) => {
  await weir(at('plain'), 'ingest', '--no-kafka', file(1));
  execFileSync('cp', ['-rL', at('plain'), at('flat')]);
  const { stderr } = await weir(at('flat'), 'ingest', '--no-kafka', file(20));
  t.match(stderr, /had lost its symbolic links/);
  t.equal(await total(at('flat')), '21');
});

t.test('a disk that is full at the start', needsMounts(), async (t) => {
  const disk = new SmallDisk();
  t.teardown(() => disk.close());
  disk.fill();
  const dataDir = join(disk.path, 'data');
  t.match(await stack.start(['ingest', '--no-kafka', file(1)], { WEIR_DATA_DIR: dataDir }).done, {
    code: 1,
    stderr: `error: The disk that holds ${dataDir} is full.\nFree some space`,
  });
  disk.free();
  t.match((await weir(dataDir, 'ingest', '--no-kafka', file(1))).stdout, '1 new');
});

t.test('files that a run as root has left', needsRoot(), async (t) => {
  const NOBODY = 65_534;
  const dataDir = at('mine');
  mkdirSync(dataDir);
  chownSync(dataDir, NOBODY, NOBODY);
  chmodSync(stack.folder, 0o755);
  await weir(dataDir, 'status', '--no-kafka');
  // The checkout may be where only root can read, so the user changes once the code has been loaded.
  const script = `
    const { LocalClickHouse } = await import('./dist/local/clickhouse.js');
    process.setuid(${NOBODY});
    await new LocalClickHouse({ dataDir: process.argv[1] }).hold().catch((error) => console.log(error.message));`;
  const said = execFileSync(process.execPath, ['--input-type=module', '-e', script, dataDir], { cwd: ROOT });
  t.match(said.toString(), `${dataDir}/clickhouse belongs to root`);
  t.match(said.toString(), `sudo chown -R "$USER" '${dataDir}'`);
});

t.test('Maven', await needsKafka(), async (t) => {
  const mvn = stack.write('bin/mvn', `#!/bin/sh\nsleep 100 &\necho $! > ${at('sleep.pid')}\nwait\n`);
  chmodSync(mvn, 0o755);
  // No folder can be made under a file, whoever the user is.
  const env: Env = { PATH: `${dirname(mvn)}:${process.env.PATH}`, XDG_CACHE_HOME: join(mvn, 'cache') };
  const hasEnded = (): Promise<boolean> =>
    waitUntil(() => !isRunning(Number(readFileSync(at('sleep.pid'), 'utf8')), 'sleep'), 10_000);

  const stalled = stack.start(['ingest', file(1)], { ...env, WEIR_DATA_DIR: at('homeless') });
  t.equal(
    await stalled.printed(/once, into (.*)\./),
    at('homeless/kafka'),
    'with no home, it fetches into the data directory',
  );
  await waitUntil(() => existsSync(at('sleep.pid')), 10_000);
  t.match(await stalled.stop(), { code: 1, stderr: /Stopped while Maven/ }, 'a signal stops it');
  t.ok(await hasEnded());

  const { PATH, XDG_CACHE_HOME = '' } = process.env;
  t.teardown(() => void Object.assign(process.env, { PATH, XDG_CACHE_HOME }));
  Object.assign(process.env, env);
  t.match(await findKafka({ spareCache: at('spare'), stallMs: 500 }), {
    missing: /fetched nothing for 0.5 s/,
  });
  t.ok(await hasEnded());
});
