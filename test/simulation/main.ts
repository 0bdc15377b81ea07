// npm run simulate -- [--faults 250] [--seed 1] [--shards 1] [--transactions 200000]
//   [--only PATTERN] [--without absent|lock|repair|finish|relist|cancel]
import { parseArgs } from 'node:util';
import { SABOTAGE, type Rule } from './sabotage.js';
import { simulate } from './simulate.js';

const { values } = parseArgs({
  options: {
    faults: { type: 'string', default: '250' },
    seed: { type: 'string', default: '1' },
    shards: { type: 'string', default: '1' },
    transactions: { type: 'string', default: '200000' },
    only: { type: 'string', default: '.' },
    without: { type: 'string' },
  },
});
if (values.without && !(values.without in SABOTAGE))
  throw new Error(`--without takes ${Object.keys(SABOTAGE).join(', ')}`);

const started = Date.now();
const seconds = (): number => Math.round((Date.now() - started) / 1000);
const result = await simulate({
  faults: Number(values.faults),
  seed: Number(values.seed),
  shards: Number(values.shards),
  transactions: Number(values.transactions),
  only: new RegExp(values.only),
  without: values.without as Rule | undefined,
  onFault: (count, name) => console.error(`${seconds()} s, fault ${count}: ${name}`),
});
console.log(JSON.stringify({ ...values, seconds: seconds(), ...result }, null, 2));
process.exit(result.problems.length > 0 ? 1 : 0);
