// npm run test:oldest [-- TEST_FILE...]: runs the tests that exercise weir's SQL on the oldest ClickHouse that it
// accepts, and checks that an older one is refused. It needs python3, and fetches both engines with pip.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { glob } from 'tinyglobby';
import { statementsOf } from '#weir/support/assets.js';
import { Command, ROOT } from '../support/command.js';
import { pythonWith } from '../support/python.js';
import { scratchFolder } from '../support/stack.js';

/** Releases of chdb, which hold ClickHouse 25.8.2 and 25.5.2. */
const [OLDEST, TOO_OLD] = ['4.0.2', '3.6.0'];
const TESTS = [
  'test/integration/{docs,labels,out,pipeline,serving,tokens}.test.ts',
  'test/long/{analysis,any-order,corrections,define,grafana,lists,new-dataset,nodes,panels,prices,rankings,removals,replay,sync,taint,traces,writer}.test.ts',
];

const folder = mkdtempSync(join(scratchFolder(), 'weir-oldest-'));
const queryLog = join(folder, 'queries.jsonl');
process.on('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 20 }));

/** Runs `work` with the URLs of two shards. */
async function withEngine<T>(release: string, work: (urls: string[]) => Promise<T> | T): Promise<T> {
  const args = [join(ROOT, 'test/oldest/server.py'), join(folder, release), queryLog];
  const server = spawn(pythonWith(`chdb-${release}`, `chdb==${release}`), args, {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const exited = once(server, 'exit');
  const [line] = (await Promise.race([once(server.stdout, 'data'), exited])) as [unknown];
  if (!Buffer.isBuffer(line)) throw new Error(`chdb ${release} did not start`);
  try {
    return await work(
      line
        .toString()
        .match(/\d+/g)!
        .map((port) => `http://127.0.0.1:${port}`),
    );
  } finally {
    server.stdin.end();
    await exited;
  }
}

/** The statements of weir's .sql files that no query resembled, with anything in place of their {{names}}. */
async function neverRun(): Promise<string[]> {
  const plain = (sql: string): string => sql.replace(/--.*/g, '').replace(/\s+/g, ' ').trim();
  const lines = new Set(readFileSync(queryLog, 'utf8').trimEnd().split('\n'));
  const queries = [...lines].map((line) => plain(JSON.parse(line) as string));
  const paths = await glob('{analysis,clickhouse,consumers}/**/*.sql', { cwd: ROOT });
  return paths.flatMap((path) =>
    statementsOf(readFileSync(join(ROOT, path), 'utf8')).flatMap((statement, index) => {
      const pieces = plain(statement).split(/ ?\{\{\w+\}\} ?/);
      const wasRun = queries.some((query) => pieces.every((piece) => query.includes(piece)));
      return wasRun ? [] : `${path}, statement ${index + 1}, never ran`;
    }),
  );
}

const problems: string[] = [];
await withEngine(TOO_OLD, async ([url]) => {
  const { code, stderr } = await new Command(['status', '--no-kafka'], { CLICKHOUSE_URL: url }).done;
  if (code !== 1 || !/is version 25\.5[^]*needs 25\.8/.test(stderr))
    problems.push(`25.5 was not refused: ${stderr}`);
});
const chosen = process.argv.slice(2);
await withEngine(OLDEST, (urls) => {
  const env = {
    ...process.env,
    WEIR_TEST_CLICKHOUSE: urls.join(),
    WEIR_TEST_SEEDS: '2,3',
  };
  const args = ['--import', 'tsx', 'test/run.ts', ...(chosen.length > 0 ? chosen : TESTS)];
  if (spawnSync(process.execPath, args, { cwd: ROOT, env, stdio: 'inherit' }).status !== 0)
    problems.push('Some tests failed.');
});
if (chosen.length === 0) problems.push(...(await neverRun()));
console.log(problems.join('\n') || 'The tests pass on ClickHouse 25.8, and 25.5 is refused.');
process.exitCode = problems.length > 0 ? 1 : 0;
