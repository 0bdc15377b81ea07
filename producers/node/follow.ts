import { WeirError } from '../../support/errors.js';
import { log } from '../../support/log.js';
import { formatCount } from '../../support/text.js';
import { pause } from '../../support/time.js';
import { Progress } from '../progress.js';
import type { Publisher } from '../publisher.js';
import { JsonRouter } from '../readers/json-router.js';
import { BlockFetcher, type FetchOptions, type FullBlock } from './blocks.js';
import type { Checkpoint, Checkpoints } from './checkpoints.js';
import { Rpc, RpcFailure } from './rpc.js';

export interface FollowOptions extends FetchOptions {
  rpc: string;
  fromBlock?: number;
  toBlock?: number;
  /** How far to stay behind the newest block. Absent means finalized blocks only. */
  confirmations?: number;
}

const CHECKPOINT_MS = 1000;

/** The highest block that may be read now; -1 when there is none. */
async function safeHead(rpc: Rpc, confirmations: number | undefined): Promise<number> {
  if (confirmations !== undefined)
    return Math.max(Number(await rpc.call<string>('eth_blockNumber')) - confirmations, -1);
  try {
    return Number(
      (await rpc.call<{ number: string } | null>('eth_getBlockByNumber', 'finalized', false))?.number ?? -1,
    );
  } catch (error) {
    if (!(error instanceof RpcFailure) || error.kind === 'passing') throw error;
    throw new WeirError(
      error.message,
      'If the node has no finalized blocks, add --confirmations N to stay N blocks behind its newest.',
    );
  }
}

function checkParent({ block }: FullBlock, at: Checkpoint): void {
  if (at.hash === undefined || block.parentHash === at.hash) return;
  throw new WeirError(
    `The chain was reorganised deeper than --confirmations: block ${at.next} has parent ${block.parentHash}, but block ${at.next - 1} was sent as ${at.hash}.`,
    'What was sent cannot be taken back. Follow into a new --database and --topic-prefix, with more confirmations or with finalized blocks.',
  );
}

/** Sends a node's blocks in order until `toBlock` or the signal, and resumes where the last run stopped. */
export async function follow(
  publisher: Publisher,
  checkpoints: Checkpoints,
  options: FollowOptions,
): Promise<void> {
  const { fromBlock, toBlock = Infinity, confirmations, concurrency, pollMs } = options;
  const ended = new AbortController();
  const signal = AbortSignal.any([options.signal, ended.signal]);
  const rpc = new Rpc(options.rpc, signal);
  const fetcher = new BlockFetcher(rpc, { ...options, signal });
  const router = new JsonRouter({ source: rpc.origin, skip: publisher.skip, warn: publisher.warn });
  const progress = new Progress();
  let at: Checkpoint | undefined;
  let savedAt = 0;

  const save = async (checkpoint: Checkpoint): Promise<void> => {
    for (const chunk of router.flush()) await publisher.send(chunk, (rows) => (progress.rows += rows));
    await publisher.flush();
    // A stopped producer has dropped what it was given.
    if (!publisher.stopped) await checkpoints.save(checkpoint);
    savedAt = performance.now();
  };

  try {
    at = await checkpoints.open(
      Number(await rpc.call<string>('eth_chainId')),
      fromBlock,
      toBlock !== Infinity,
    );
    let head = await safeHead(rpc, confirmations);
    at ??= { next: fromBlock ?? Math.max(Math.min(head, toBlock), 0) };
    await save(at);
    log.info(`Following ${rpc.origin} from block ${formatCount(at.next)}.`);

    const ahead: Promise<FullBlock>[] = [];
    while (at.next <= toBlock && !signal.aborted) {
      while (ahead.length < concurrency && at.next + ahead.length <= Math.min(head, toBlock)) {
        ahead.push(fetcher.fetch(at.next + ahead.length));
        ahead.at(-1)!.catch(() => undefined);
      }
      const full = await ahead.shift();
      if (!full) {
        await pause(pollMs, signal);
        head = await safeHead(rpc, confirmations);
        continue;
      }
      if (confirmations !== undefined) checkParent(full, at);
      for (const record of [full.block, ...full.contracts]) {
        // A record's line is its block's number.
        for (const chunk of router.add({ text: JSON.stringify(record), line: at.next }))
          await publisher.send(chunk, (rows) => (progress.rows += rows));
      }
      progress.label = `block ${formatCount(at.next)}`;
      at = { next: at.next + 1, hash: full.block.hash };
      if (at.next > Math.min(head, toBlock) || performance.now() - savedAt > CHECKPOINT_MS) await save(at);
    }
  } catch (error) {
    if (options.signal.aborted) return;
    if (at) await save(at);
    throw error;
  } finally {
    ended.abort();
    progress.stop();
  }
}
