import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { REPORTS } from '#weir/analysis/reports/catalog.js';
import { readManual } from '#weir/viewer/manual.js';
import { ROOT } from '../support/command.js';
import { generated } from '../support/samples.js';
import { Stack } from '../support/stack.js';

const page = (path: string): string => readFileSync(join(ROOT, path), 'utf8');
const stack = await Stack.shared();
t.teardown(() => stack.close());
const space = stack.space();

t.test('the views have the documented columns, and the queries answer', async (t) => {
  const chain = generated({ transactions: 20_000, seed: 10, receipts: true });
  await space.weir(
    'ingest',
    ...Object.entries(chain).map(([name, text]) => stack.write(name, text as string)),
  );
  await space.weir('wash');
  const { groups, examples } = readManual();
  t.equal(examples.length, page('docs/views.md').match(/```sql/g)!.length);
  for (const { title, query } of examples) t.ok((await space.query(query)).length > 0, title);

  const views = groups.flatMap((group) => group.views);
  t.strictSame(
    REPORTS.map(({ name }) => name).filter((name) => !views.some((view) => view.name === name)),
    [],
    'every report is among them',
  );
  for (const { name, columns } of views) {
    const hidden =
      name === 'rejects' ? ['id'] : (REPORTS.find((report) => report.name === name)?.hidden ?? []);
    const actual = (await space.query(`DESCRIBE ${name}`)).map((column) => String(column.name));
    const documented = columns.map((column) => column.name);
    t.strictSame(
      documented,
      actual.filter((column) => documented.includes(column) || !hidden.includes(column)),
      name,
    );
  }
});

t.test('every flag is in the manual', async (t) => {
  const commands = [
    [],
    ['up'],
    ['remove'],
    ['consume'],
    ['replay'],
    ['sql'],
    ['define'],
    ['report'],
    ['wash'],
    ['rejects'],
    ['generate'],
    ['verify'],
    ['status'],
  ];
  const help = await Promise.all(
    commands.map(async (command) => (await space.weir(...command, '--help')).stdout),
  );
  const flags = new Set([...help.join('').matchAll(/^ {2}(--[\w-]+)/gm)].map(([, flag]) => flag!));
  t.ok(flags.size > 50);
  const manual = ['commands', 'settings', 'node'].map((name) => page(`docs/${name}.md`)).join('\n');
  const documented = new Set(manual.match(/--[\w-]+/g));
  t.strictSame(
    [...flags].filter((flag) => !documented.has(flag)),
    [],
  );
});

t.test('links between pages lead somewhere', (t) => {
  const anchorsOf = (text: string): string[] =>
    [...text.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title!.toLowerCase().replaceAll(/[,`]/g, '').replaceAll(' ', '-'),
    );
  for (const path of [
    'README.md',
    ...readdirSync(join(ROOT, 'docs'))
      .filter((name) => name.endsWith('.md'))
      .map((name) => `docs/${name}`),
  ]) {
    const broken = [...page(path).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)].filter(
      ([, file, anchor]) => {
        const target = file ? join(dirname(path), file) : path;
        return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(page(target)).includes(anchor));
      },
    );
    t.strictSame(
      broken.map(([link]) => link),
      [],
      path,
    );
  }
  t.end();
});

t.test('the source files that the pages for contributors name exist', (t) => {
  for (const name of ['architecture', 'exactness']) {
    const paths = [...page(`docs/${name}.md`).matchAll(/`((?:[\w-]+\/)+[\w-]+\.(?:ts|sql))`/g)].map(
      ([, path]) => path!,
    );
    t.ok(paths.length > 5);
    t.strictSame(
      paths.filter((path) => !existsSync(join(ROOT, path))),
      [],
      name,
    );
  }
  t.end();
});
