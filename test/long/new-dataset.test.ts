// Follows "Add a dataset" in docs/contributing.md, in a copy of the package.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import ts from 'typescript';
import { ROOT } from '../support/command.js';
import { editedPackage } from '../support/package.js';
import { addressOf, csv, json, MARCH_2017, type Fields } from '../support/samples.js';
import { Stack } from '../support/stack.js';

const recipe = readFileSync(join(ROOT, 'docs/contributing.md'), 'utf8')
  .split(/^## /m)
  .find((section) => section.startsWith('Add a dataset'))!;

/** The package with the recipe's code blocks, each of which names its file on its first line. Nothing else changes. */
function followRecipe(stack: Stack): string {
  const blocks = [...recipe.matchAll(/```(\w+)\n(?:\/\/|--) (\S+)\n([^`]+)```/g)].map(
    ([, language, path, code]) => ({
      isDiff: language === 'diff',
      path: path!.replace(/(.*)\.ts$/, 'dist/$1.js').replace('NNN', '999'),
      code: code!,
    }),
  );
  // A diff has one line to find, and lines to add after it.
  const edits = blocks
    .filter(({ isDiff }) => isDiff)
    .flatMap(({ path, code }) =>
      code.split(/^(?= )/m).map((hunk) => {
        const [context, ...added] = hunk
          .trimEnd()
          .split('\n')
          .map((line) => line.slice(1));
        const found = context!.replace(/: \w+\[\]/, '');
        return [path, found, [found, ...added].join('\n')] as const;
      }),
    );
  const root = editedPackage(join(stack.folder, 'package'), edits);
  const options = { target: ts.ScriptTarget.ES2023, module: ts.ModuleKind.ESNext };
  for (const { path, code } of blocks.filter(({ isDiff }) => !isDiff))
    stack.write(`package/${path}`, path.endsWith('.js') ? ts.transpile(code, options) : code);
  return root;
}

const deposit = (id: number, value: number, changes: Fields = {}): Fields => ({
  deposit_index: id,
  block_number: id,
  block_timestamp: MARCH_2017,
  value,
  ...changes,
});

t.test('a dataset is one definition and its SQL', async (t) => {
  const stack = await Stack.shared({ shards: 2 });
  t.teardown(() => stack.close());
  const root = followRecipe(stack);
  const space = stack.space();
  const weir = async (...args: string[]): Promise<string> =>
    (await stack.start(args, space.env, root).succeeded()).stdout;
  const total = (): Promise<unknown> => space.query('SELECT deposits, total_wei FROM monthly_deposits');

  const early = stack.write('early.csv', csv([deposit(1, 1)]));
  t.match(
    (await space.attempt('ingest', early)).stderr,
    'is not a dataset that weir knows',
    'unknown before the recipe',
  );
  const files = [
    early,
    stack.write('a.csv', csv([deposit(2, 10), deposit(3, 100)])),
    stack.write('b.jsonl', json({ type: 'deposit', ...deposit(4, 1000) })),
  ];
  t.equal(await weir('ingest', ...files), 'deposits: 4 read, 4 new, 0 already present, 0 rejected\n');
  t.strictSame(await total(), [{ deposits: '4', total_wei: '1111' }]);
  t.equal(
    await weir('report', 'monthly_deposits', '--format', 'csv'),
    'month,deposits,total_wei\n2017-03-01,4,1111\n',
  );

  const later = csv([deposit(1, 1, { depositor: addressOf(1) }), deposit(2, 9)]);
  t.equal(
    await weir('ingest', stack.write('c.csv', later)),
    'deposits: 2 read, 0 new, 0 already present, 1 rejected, 1 updated\n',
  );
  t.equal(
    await weir('remove', '--from-block', '3', '--to-block', '3', '--dataset', 'deposits'),
    'deposits: 1 removed\n',
  );
  t.strictSame(await total(), [{ deposits: '3', total_wei: '1011' }]);

  // As when a later release adds the aggregate to a dataset that has rows.
  for (const server of space.store.shards) {
    await server.run('DROP VIEW agg_deposits_mv');
    await server.run('TRUNCATE TABLE agg_deposits');
    await server.insert('log_meta', [{ key: 'views', value: '' }]);
  }
  await weir('verify');
  t.strictSame(
    await total(),
    [{ deposits: '3', total_wei: '1011' }],
    'a new aggregate is filled from the stored rows',
  );
});
