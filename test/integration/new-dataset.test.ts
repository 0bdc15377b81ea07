// Follows "Add a dataset" in docs/contributing.md, in a copy of the package.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import ts from 'typescript';
import { ROOT } from '../support/command.js';
import { editedPackage } from '../support/package.js';
import { addressOf, csv, MARCH_2017 } from '../support/samples.js';
import { Stack } from '../support/stack.js';

t.test('a dataset is one definition and its SQL', async (t) => {
  const stack = await Stack.shared({ shards: 2 });
  t.teardown(() => stack.close());
  const section = readFileSync(join(ROOT, 'docs/contributing.md'), 'utf8').split('## Add a dataset')[1]!;
  const [definition, migration, view] = [...section.matchAll(/```\w+\n([^`]+)```/g)].map(([, code]) => code!);
  const root = editedPackage(join(stack.folder, 'package'), [
    [
      'dist/schemas/datasets/index.js',
      'const DEFINITIONS = {',
      "import { withdrawals } from './withdrawals.js';\nconst DEFINITIONS = { withdrawals,",
    ],
  ]);
  const compiled = ts.transpile(definition!, {
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.ESNext,
  });
  stack.write('package/dist/schemas/datasets/withdrawals.js', compiled);
  stack.write('package/clickhouse/migrations/999_withdrawals.sql', migration!);
  stack.write('package/clickhouse/views/99_withdrawals.sql', view!);

  const space = stack.space();
  const weir = async (...args: string[]): Promise<string> =>
    (await stack.start(args, space.env, root).succeeded()).stdout;
  const rows = [1, 2, 3].map((id) => ({
    withdrawal_index: id,
    block_number: id,
    block_timestamp: MARCH_2017,
    amount_gwei: id,
  }));
  const later = [
    { ...rows[0]!, address: addressOf(1) },
    { ...rows[1]!, amount_gwei: 9 },
  ];
  t.equal(
    await weir('ingest', stack.write('a.csv', csv(rows)), stack.write('b.csv', csv(later))),
    'withdrawals: 5 read, 3 new, 0 already present, 1 rejected, 1 updated\n',
  );
  t.equal(
    await weir('remove', '--from-block', '3', '--to-block', '3', '--dataset', 'withdrawals'),
    'withdrawals: 1 removed\n',
  );
  t.strictSame(await space.query('SELECT address, amount_gwei FROM withdrawals ORDER BY withdrawal_index'), [
    { address: addressOf(1), amount_gwei: '1' },
    { address: null, amount_gwei: '2' },
  ]);
});
