// What mining a block of Ethereum paid, for a node whose traces leave that out.
import { z } from 'zod';
import { CallTrees, type Call } from '../readers/call-trees.js';
import { parseReply, type Block } from './replies.js';
import type { Rpc } from './rpc.js';

/** From a block on, the base reward in Ether: at the Merge, Constantinople, Byzantium and the launch. */
const BASE_REWARDS = [
  [15_537_394, 0n],
  [7_280_000, 2n],
  [4_370_000, 3n],
  [1, 5n],
] as const;

const minedSchema = z.looseObject({
  miner: z.string(),
  number: z.string(),
  uncles: z.array(z.string()).nullish(),
});

/** The miner gains a 32nd of the base for each uncle. An uncle's miner loses an eighth for each block of its age. */
export async function miningRewards(rpc: Rpc, block: Block): Promise<Call[]> {
  const base = (BASE_REWARDS.find(([first]) => Number(block.number) >= first)?.[1] ?? 0n) * 10n ** 18n;
  if (base === 0n) return [];
  const what = `block ${Number(block.number)}`;
  const { miner, uncles } = parseReply(rpc, minedSchema, block, what);
  const headers = await Promise.all(
    (uncles ?? []).map(async (_, index) => {
      const reply = await rpc.call('eth_getUncleByBlockHashAndIndex', block.hash, `0x${index.toString(16)}`);
      return parseReply(rpc, minedSchema, reply, `an uncle of ${what}`);
    }),
  );
  const reward = (rewardType: string, author: string, wei: bigint): object => ({
    type: 'reward',
    action: { rewardType, author, value: String(wei) },
    traceAddress: [],
  });
  const rewards = [
    reward('block', miner, base + (base * BigInt(headers.length)) / 32n),
    ...headers.map((uncle) =>
      reward('uncle', uncle.miner, (base * (8n + BigInt(uncle.number) - BigInt(block.number))) / 8n),
    ),
  ];
  return new CallTrees().callsIn(rewards, { block_number: block.number, block_timestamp: block.timestamp });
}
