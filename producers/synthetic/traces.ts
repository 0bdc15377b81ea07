import { blockRows } from './blocks.js';
import { FORKS } from './forks.js';
import type { ChainPlan, Month } from './plan.js';
import type { Random } from './random.js';
import type { SyntheticScam } from './scams.js';
import { amount, liveAddresses, transactionRows } from './transactions.js';

export const TRACE_COLUMNS =
  'block_number,transaction_hash,transaction_index,from_address,to_address,value,input,output,trace_type,call_type,reward_type,gas,gas_used,subtraces,trace_address,error,status,trace_id'.split(
    ',',
  );

const ZEROS = '0'.repeat(64);
const DEEPEST = 3;

interface Call {
  type: 'call' | 'delegatecall' | 'staticcall' | 'create';
  from: string;
  to: string;
  value: string;
  input: string;
  fails: boolean;
  calls: Call[];
}

/** What the contracts of one month do when they are called. Most of their calls only read. */
class Contracts {
  constructor(
    private readonly plan: ChainPlan,
    private readonly month: Month,
    private readonly random: Random,
    private readonly scams: string[],
  ) {}

  callsBy(from: string, caller: string, depth: number): Call[] {
    const { random } = this;
    const count = depth > DEEPEST ? 0 : random.below(depth === 1 ? 5 : 3);
    return Array.from({ length: count }, () => this.#call(from, caller, depth)).flatMap((call) =>
      // A payout of several equal shares.
      call.input === '0x' && random.next() < 0.1 ? [call, call] : [call],
    );
  }

  #call(from: string, caller: string, depth: number): Call {
    const { plan, random, month, scams } = this;
    const kind = random.next();
    if (kind < 0.12) {
      const other = plan.address('account', random.heavyTailed(plan.accounts));
      const to = kind < 0.004 && scams.length > 0 ? random.pick(scams) : kind < 0.05 ? caller : other;
      return { type: 'call', from, to, value: amount(random, 2), input: '0x', fails: false, calls: [] };
    }
    const to = plan.address('contract', random.heavyTailed(month.contracts));
    const input = `0x${random.hex(8)}${ZEROS.slice(40)}${caller.slice(2)}${ZEROS.slice(18)}${random.hex(18)}`;
    const call = { from, to, value: '0', input, fails: random.next() < 0.02 };
    if (kind < 0.45) return { ...call, type: 'staticcall', calls: [] };
    // A delegatecall shows a value and moves none, and its own calls are its caller's.
    const value = random.next() < 0.1 ? amount(random, 2) : '0';
    const type = kind < 0.65 ? 'delegatecall' : 'call';
    return { ...call, type, value, calls: this.callsBy(type === 'call' ? to : from, caller, depth + 1) };
  }
}

function* rowsOf(
  call: Call,
  place: string,
  hash: string,
  path: number[],
  isUndone: boolean,
): Generator<string> {
  const { type, from, to, value, input, fails, calls } = call;
  const kind = type === 'create' ? 'create,' : `call,${type}`;
  const address = path.length > 1 ? `"${path.join()}"` : path.join();
  const output = input === '0x' || fails ? '0x' : `0x${ZEROS.slice(1)}1`;
  const outcome = `${fails ? 'Reverted' : ''},${fails || isUndone ? 0 : 1}`;
  yield `${place},${from},${to},${value},${input},${output},${kind},,90000,${input === '0x' ? 0 : 23_456},${calls.length},${address},${outcome},${kind.split(',')[0]}_${hash}_${path.join('_')}`;
  for (const [index, inner] of calls.entries())
    yield* rowsOf(inner, place, hash, [...path, index], isUndone || fails);
}

function rewardRows(block: string): string[] {
  const fields = block.split(',');
  const [number, miner, time] = [fields[0], fields[9], Number(fields[16])];
  if (time >= FORKS.merge) return [];
  const ether = time < FORKS.byzantium ? 5 : time < FORKS.constantinople ? 3 : 2;
  return [`${number},,,,${miner},${ether}${ZEROS.slice(46)},,,reward,,block,,,0,,,1,reward_${number}_0`];
}

/** A month's traces as rows of ethereum-etl's 18 columns, which have no time. */
export function* traceRows(plan: ChainPlan, month: Month, scams: SyntheticScam[]): Generator<string> {
  const random = plan.random(`traces/${month.index}`);
  const contracts = new Contracts(plan, month, random, liveAddresses(scams, month.index));
  const blocks = blockRows(plan, month);
  let unrewarded = month.firstBlock;
  for (const row of transactionRows(plan, month, scams)) {
    const [hash = '', , , block, index, from = '', to = '', value = '', , , input = '', ...rest] =
      row.split(',');
    for (; unrewarded < Number(block); unrewarded++) yield* rewardRows(blocks.next().value as string);
    const root: Call = {
      type: to ? 'call' : 'create',
      from,
      to: to || `0x${random.hex(40)}`,
      value,
      input,
      fails: rest[5] === '0',
      calls: to && input !== '0x' ? contracts.callsBy(to, from, 1) : [],
    };
    yield* rowsOf(root, `${block},${hash},${index}`, hash, [], false);
  }
  for (const block of blocks) yield* rewardRows(block);
}
