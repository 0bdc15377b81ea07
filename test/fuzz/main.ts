// npm run fuzz -- [--seed 1] [--seconds 300]: looks for a message on which the fast decoder and zod differ.
import { parseArgs } from 'node:util';
import { compareDecoders } from './differential.js';

const MESSAGES_A_SEED = 5000;

const { values } = parseArgs({
  options: { seed: { type: 'string', default: '1' }, seconds: { type: 'string', default: '300' } },
});
const total = { messages: 0, rows: 0, others: 0, fallbacks: 0, plain: 0 };
for (let seed = Number(values.seed); performance.now() < Number(values.seconds) * 1000; seed++) {
  for (const tried of Object.values(compareDecoders(seed, MESSAGES_A_SEED)))
    for (const name of ['rows', 'others', 'fallbacks', 'plain'] as const) total[name] += tried[name];
  total.messages += MESSAGES_A_SEED;
}
console.log(`No difference: ${JSON.stringify(total)}`);
