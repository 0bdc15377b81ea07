// A block's traces, by whichever method the node serves.
import { z } from 'zod';
import { WeirError } from '../../support/errors.js';
import { CallTrees, type Call } from '../readers/call-trees.js';
import { parseReply, type Block } from './replies.js';
import { miningRewards } from './rewards.js';
import { failedAs, type RpcFailure } from './rpc-failure.js';
import type { Rpc } from './rpc.js';

const paritySchema = z.array(z.looseObject({ blockHash: z.string().nullish() })).nullish();
const gethSchema = z.array(z.looseObject({ txHash: z.string().nullish() })).nullish();

type Method = (rpc: Rpc, block: Block, isEthereum: boolean) => Promise<Call[] | undefined>;

const placeOf = ({ number, timestamp }: Block): Call => ({
  block_number: number,
  block_timestamp: timestamp,
});
const nameOf = ({ number }: Block): string => `the traces of block ${Number(number)}`;

/** This goes by number, so the reply can be of another block at that height. */
const traceBlock: Method = async (rpc, block) => {
  const traces = parseReply(rpc, paritySchema, await rpc.call('trace_block', block.number), nameOf(block));
  const isOwn = traces?.every(({ blockHash }) => (blockHash ?? block.hash) === block.hash);
  return isOwn ? new CallTrees().callsIn(traces, placeOf(block)) : undefined;
};

/** Old nodes name no transaction, and no tree has the block's rewards. */
const callTracer: Method = async (rpc, block, isEthereum) => {
  const reply =
    block.transactions.length > 0
      ? await rpc.find('debug_traceBlockByHash', block.hash, { tracer: 'callTracer' })
      : [];
  const trees = parseReply(rpc, gethSchema, reply, nameOf(block));
  const calls = trees?.flatMap((tree, index) =>
    new CallTrees().callsIn(tree, {
      ...placeOf(block),
      transaction_hash: block.transactions[index]?.hash,
      transaction_index: index,
    }),
  );
  return calls && [...calls, ...(isEthereum ? await miningRewards(rpc, block) : [])];
};

export class TraceFetcher {
  /** The one that last answered is first. */
  #methods = [traceBlock, callTracer];

  constructor(
    private readonly rpc: Rpc,
    private readonly isEthereum: boolean,
  ) {}

  /** Undefined when some are missing, or belong to another block. */
  async fetch(block: Block): Promise<Call[] | undefined> {
    const refusals: RpcFailure[] = [];
    for (const method of this.#methods) {
      try {
        const calls = await method(this.rpc, block, this.isEthereum);
        const roots = calls?.filter(({ trace_address: path }) => path === '');
        const traced = new Set(roots?.map(({ transaction_hash: hash }) => hash));
        if (!block.transactions.every(({ hash }) => traced.has(hash))) return undefined;
        // An empty block can be answered without a question.
        if (block.transactions.length > 0) this.#methods = [...new Set([method, ...this.#methods])];
        return calls;
      } catch (error) {
        if (!failedAs(error, 'unsupported', 'refused', 'pruned')) throw error;
        refusals.push(error);
      }
    }
    throw new WeirError(
      `The node at ${this.rpc.origin} does not serve ${nameOf(block)} (${refusals.map(({ problem }) => problem).join('; ')}).`,
      'Use a node that traces, which for old blocks must be an archive node, or leave out --traces.',
    );
  }
}
