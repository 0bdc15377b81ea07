// The embedded ClickHouse does not notice a write that finds no space: see local/disk-guard.ts.
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { isRunning } from '#weir/local/process.js';
import { waitUntil } from '#weir/support/time.js';
import { SmallDisk } from '../support/disk.js';
import { needsMounts } from '../support/needs.js';
import { csv, transaction } from '../support/samples.js';
import { Stack } from '../support/stack.js';

/** 400 MB. */
const LONG = 'SELECT randomString(1000) AS text FROM numbers(400000)';

/** Sorts those on the disk, a little at a time. */
const SORTS = `${LONG} ORDER BY text
  SETTINGS max_bytes_before_external_sort = 2000000, max_bytes_ratio_before_external_sort = 0, max_block_size = 1000`;

/** Likewise, but it groups them. */
const GROUPS = `SELECT randomString(1000) AS text, count() FROM numbers(400000) GROUP BY text
  SETTINGS max_bytes_before_external_group_by = 2000000, group_by_two_level_threshold = 1, max_block_size = 1000`;

t.test('a disk that fills under a running server', needsMounts(), async (t) => {
  const disk = new SmallDisk();
  const stack = new Stack(undefined, join(disk.path, 'data'));
  t.teardown(() => stack.close().finally(() => disk.close()));
  const weir = (...args: string[]) => stack.start([...args, '--no-kafka'], { WEIR_DATA_DIR: stack.dataDir });
  const file = (value: number): string => stack.write(`${value}.csv`, csv([transaction(value, { value })]));
  await weir('ingest', file(1)).succeeded();
  const up = weir('up', '--port', '0');
  await up.printed(/http:/);

  disk.leave(300 * 2 ** 20);
  t.match(await weir('sql', LONG).done, { code: 1, stdout: /^$/ }, 'a result that the disk cannot hold');
  await weir('sql', 'SELECT 1').succeeded();
  const server = stack.pidOf('clickhouse/shard-1');

  for (const query of [SORTS, GROUPS])
    t.match(
      await weir('sql', query).done,
      { code: 1, stderr: /Free space/ },
      'a query that spills is refused',
    );
  t.ok(isRunning(server, 'keeper'), 'before it fills the disk');

  disk.leave(40 * 2 ** 20);
  t.match(await weir('ingest', file(2)).done, { code: 1, stderr: /Free space/ }, 'nearly full');
  t.ok(isRunning(server, 'keeper'));

  disk.fill();
  t.ok(await waitUntil(() => !isRunning(server, 'keeper'), 10_000), 'full: the server is ended');
  await up.printed(/is full/);
  await up.stop('SIGKILL');
  disk.free();

  const store = join(stack.dataDir, 'clickhouse/shard-1/data/store');
  const part = readdirSync(store, { recursive: true, encoding: 'utf8' }).find((path) =>
    path.endsWith('format_version.txt'),
  )!;
  writeFileSync(join(store, part, '../mutation_999.txt'), '');
  await weir('ingest', file(2)).succeeded();
  const total = await weir('sql', '--format', 'TSV', 'SELECT sum(total_wei) FROM monthly_transactions').done;
  t.equal(total.stdout, '3\n', 'it starts again, also with a mutation whose record was not written');
});
