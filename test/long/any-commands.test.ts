// Random histories of loads, removals, retries and following, against what a user would expect after each command.
// WEIR_TEST_SEEDS=1,2,3 tries other histories.
import t from 'tap';
import { ForkingChain } from '../support/node.js';
import { csv, hashOf, seeded } from '../support/samples.js';
import { Stack } from '../support/stack.js';

const COMMANDS = 16;
const [FIRST, BLOCKS] = [100, 8];

/** A transaction is stored if the last command that named it was a load. A row that was rejected counts once retried. */
class Expectation {
  readonly #events: { hash: string; isLoad: boolean; counts: boolean }[] = [];

  add(isLoad: boolean, hashes: string[], rejected: string[] = []): void {
    for (const hash of [...hashes, ...rejected])
      this.#events.push({ hash, isLoad, counts: !rejected.includes(hash) });
  }

  retry(): void {
    for (const event of this.#events) event.counts = true;
  }

  get stored(): string[] {
    const last = new Map(
      this.#events.filter(({ counts }) => counts).map(({ hash, isLoad }) => [hash, isLoad]),
    );
    return [...last].flatMap(([hash, isLoad]) => (isLoad ? hash : [])).sort();
  }
}

const stack = await Stack.shared();
t.teardown(() => stack.close());

for (const seed of (process.env.WEIR_TEST_SEEDS ?? '2').split(',').map(Number)) {
  await t.test(`seed ${seed}`, async (t) => {
    const random = seeded(seed);
    const pick = <T>(items: T[]): T => items[Math.floor(random() * items.length)]!;
    const chain = new ForkingChain(FIRST, random);
    chain.mine(BLOCKS);
    const node = await chain.serve();
    t.teardown(() => node.close());
    const followed = chain.records.transactions;
    const rows = [...followed];
    // Each file shares some rows with the node, and has one of its own that is rejected until a retry.
    const files = [0, 1].map((id) => {
      const shared = followed.filter((_, at) => at % 3 !== id);
      const doubtful = { ...pick(followed), hash: hashOf(`doubtful ${id}`), value: '21,000' };
      rows.push(doubtful);
      const path = stack.write(`${seed}-${id}.csv`, csv([...shared, doubtful]));
      return { path, valid: shared.map(({ hash }) => hash!), rejected: [doubtful.hash] };
    });

    const expected = new Expectation();
    const onFile = (command: string) => (): string[] => {
      const { path, valid, rejected } = pick(files);
      expected.add(command === 'ingest', valid, rejected);
      return [command, path];
    };
    const retry = (): string[] => (expected.retry(), ['rejects', '--retry', '--decimal-mark', '.']);
    const follow = (): string[] => {
      expected.add(
        true,
        followed.map(({ hash }) => hash!),
      );
      return ['follow', '--rpc', node.url, '--from-block', String(FIRST), '--to-block', String(chain.head)];
    };
    const removeBlocks = (): string[] => {
      const first = FIRST + Math.floor(random() * 3);
      const inRange = rows.filter(
        ({ block_number }) => Number(block_number) >= first && Number(block_number) <= first + 5,
      );
      expected.add(
        false,
        inRange.map(({ hash }) => hash!),
      );
      return ['remove', '--from-block', String(first), '--to-block', String(first + 5)];
    };
    const deck = [onFile('ingest'), onFile('ingest'), onFile('remove'), retry, retry, follow, removeBlocks];

    const space = stack.space({ WEIR_NO_KAFKA: '1' });
    // Every history has a retry that comes after the removal of its row.
    const opening = [follow, onFile('ingest'), removeBlocks, retry];
    for (let turn = 0; turn < COMMANDS; turn++) {
      const args = (opening[turn] ?? pick(deck))();
      await space.weir(...args);
      const stored = (await space.query('SELECT hash FROM transactions ORDER BY hash')).map(
        ({ hash }) => hash,
      );
      if (!t.strictSame(stored, expected.stored, `${turn + 1}. weir ${args.join(' ')}`)) break;
    }
    await space.weir('verify');
  });
}
