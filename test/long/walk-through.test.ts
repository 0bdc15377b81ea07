// Runs the commands of docs/walk-through.md, and compares what they print with what the page shows.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { ROOT } from '../support/command.js';
import { needsKafka } from '../support/needs.js';
import { Stack } from '../support/stack.js';

t.test('the walk-through prints what it says', await needsKafka(), async (t) => {
  const stack = await Stack.shared({ kafka: true });
  t.teardown(() => stack.close());
  const space = stack.space();
  process.chdir(stack.folder);
  const page = readFileSync(join(ROOT, 'docs/walk-through.md'), 'utf8');
  const steps = [...page.matchAll(/^\$ npx weir (.*)\n([^]*?)(?=^\$ |^```)/gm)];
  t.ok(steps.length >= 8);
  for (const [, command, output] of steps) {
    const args = command!.match(/"[^"]*"|\S+/g)!.map((arg) => arg.replaceAll('"', ''));
    t.equal((await space.weir(...args)).stdout, output, command);
  }
});
