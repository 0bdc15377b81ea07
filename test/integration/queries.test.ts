// Users' queries never stop the writer.
import t from 'tap';
import { waitUntil } from '#weir/support/time.js';
import { Stack } from '../support/stack.js';

const stack = new Stack();
t.teardown(() => stack.close());
await stack.holdClickHouse({ memoryMb: 2048 });
const space = stack.space();

t.test('the reader has half of the memory, and cannot raise that', async (t) => {
  // A set of about 1.3 GB.
  const large = "SELECT '' IN (SELECT leftPad(toString(number), 1000, 'x') FROM numbers(1300000))";
  const refused = { code: 1, stderr: /half of the built-in ClickHouse's memory/ };
  t.match(await space.attempt('sql', large), refused);
  t.match(await space.attempt('sql', `${large} SETTINGS max_memory_usage = 0`), refused);
  t.match(await space.attempt('sql', 'SELECT 1 SETTINGS max_memory_usage_for_user = 0'), {
    code: 1,
    stderr: /max_memory_usage_for_user should not be changed/,
  });
});

t.test('a query that is left is stopped, also while it reads nothing', async (t) => {
  const running = async (): Promise<number> =>
    (
      await space.store.head.rows(
        "SELECT 1 FROM system.processes WHERE user = 'reader' AND elapsed > 2 AND NOT is_cancelled",
      )
    ).length;
  const sql = space.start([
    'sql',
    `SELECT countIf(cityHash64(a.number, b.number) = 1) FROM numbers(60000) AS a, numbers(10000000) AS b
     SETTINGS max_threads = 1`,
  ]);
  t.ok(await waitUntil(async () => (await running()) === 1, 60_000));
  await sql.stop('SIGINT');
  t.equal(await running(), 0);
});
