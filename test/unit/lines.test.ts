import { Readable } from 'node:stream';
import t from 'tap';
import { MESSAGE_TARGET_BYTES } from '#weir/kafka/message.js';
import { cutLines } from '#weir/producers/readers/lines.js';
import { quietContext } from '#weir/producers/stages/index.js';
import { Random } from '#weir/producers/synthetic/random.js';

const random = new Random(1, 'lines');
const KINDS: Record<string, (id: number) => string> = {
  plain: (id) => `${id},${random.hex(random.below(900))},end\n`,
  quoted: (id) => `${id},"${random.hex(random.below(900))}""",end\n`,
  'with line feeds in quotes': (id) => `${id},"\n${random.hex(random.below(900))}\n",end\n`,
  'now and then longer than a message': (id) => `${id},${'a'.repeat(id % 2000 === 1 ? 950_000 : 9)},end\n`,
};

for (const [kind, recordOf] of Object.entries(KINDS)) {
  t.test(`records that are ${kind} give the same messages from reads of any size`, async (t) => {
    const text = Buffer.from(Array.from({ length: 16_000 }, (_, id) => recordOf(id)).join(''));
    const cut = async (size: number): Promise<string[]> => {
      const reads = Array.from({ length: Math.ceil(text.length / size) }, (_, index) =>
        text.subarray(index * size, (index + 1) * size),
      );
      const messages: string[] = [];
      const quoting = { delimiter: ',', width: 3 };
      for await (const { value } of cutLines(Readable.from(reads), quietContext('a.csv', {}), 1, { quoting }))
        messages.push(value.toString());
      return messages;
    };
    const lengths = (messages: string[]): number[] => messages.map(({ length }) => length);
    const expected = await cut(65_536);
    t.ok(expected.length > 5 && expected.every((message) => message.endsWith(',end\n')), 'of whole records');
    for (const size of [MESSAGE_TARGET_BYTES, 2 * MESSAGE_TARGET_BYTES, 2_000_003, 4 * 2 ** 20]) {
      const messages = await cut(size);
      t.ok(messages.join('') === text.toString(), `${size}: every byte, once`);
      t.strictSame(lengths(messages), lengths(expected), `${size}: cut at the same places`);
    }
  });
}
