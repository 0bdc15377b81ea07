import t from 'tap';
import type { Message } from '#weir/kafka/message.js';
import { backfill } from '#weir/producers/backfill.js';
import { Publisher } from '#weir/producers/publish/publisher.js';
import { sourceOf } from '../support/read.js';
import { csv, transaction } from '../support/samples.js';

// A second of chain time apart.
const file = csv(Array.from({ length: 300 }, (_, id) => transaction(id)));

for (const pace of [{ rate: 500 }, { speed: 500 }]) {
  t.test(`${JSON.stringify(pace)} holds rows back, and loses none`, async (t) => {
    const sent: Message[] = [];
    const sink = {
      send: (message: Message) => Promise.resolve(void sent.push(message)),
      takes: () => true,
      flush: () => Promise.resolve(),
    };
    const started = performance.now();
    await backfill([sourceOf(file)], new Publisher(sink, pace), {});
    // Only a lower bound, which a slow machine cannot break.
    t.ok(performance.now() - started > 450);
    t.ok(sent.length >= 10);
    t.equal(sent.map(({ value }) => value.toString()).join(''), file.slice(file.indexOf('\n') + 1));
  });
}
