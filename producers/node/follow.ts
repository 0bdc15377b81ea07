import { producedNow } from '../../kafka/stamp.js';
import { WeirError } from '../../support/errors.js';
import { log } from '../../support/log.js';
import { formatCount, plural } from '../../support/text.js';
import { pause } from '../../support/time.js';
import type { Chunk } from '../chunk.js';
import { Progress } from '../progress.js';
import type { Publisher } from '../publisher.js';
import { JsonRouter } from '../readers/json-router.js';
import { BlockFetcher, type FetchOptions, type FullBlock } from './blocks.js';
import type { Checkpoints } from './checkpoints.js';
import { Rpc, RpcFailure } from './rpc.js';
import { Trail } from './trail.js';

export interface FollowOptions extends FetchOptions {
  rpc: string;
  fromBlock?: number;
  toBlock?: number;
  /** How far to stay behind the newest block. Absent means finalized blocks only. */
  confirmations?: number;
}

/** Blocks are sent at least this often, and at most this many at once. */
const CHECKPOINT_MS = 1000;
const BLOCKS_AT_ONCE = 32;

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

/** Sends one node's blocks, and takes back those that it orphans. */
class Follower {
  readonly progress = new Progress();
  readonly #router: JsonRouter;
  readonly #fetcher: BlockFetcher;
  /** Fetched, and not yet sent. */
  readonly #ready: FullBlock[] = [];
  #sentAt = performance.now();

  constructor(
    private readonly rpc: Rpc,
    private readonly publisher: Publisher,
    private readonly checkpoints: Checkpoints,
    private readonly trail: Trail,
    private readonly options: FollowOptions,
  ) {
    this.#fetcher = new BlockFetcher(rpc, options);
    this.#router = new JsonRouter({ source: rpc.origin, skip: publisher.skip, warn: publisher.warn });
  }

  /** The next block to take. */
  get #next(): number {
    return this.trail.checkpoint.next + this.#ready.length;
  }

  async run(): Promise<void> {
    const { toBlock = Infinity, confirmations, pollMs, signal } = this.options;
    let [stuckAt, tries] = [-1, 0];
    for (let isFirst = true; !signal.aborted; isFirst = false) {
      const head = await safeHead(this.rpc, confirmations);
      // A finalized block is never replaced, but an earlier run may have gone further.
      const isSettled = confirmations === undefined && !isFirst && this.trail.tip <= head;
      if (!isSettled) await this.#undoFork();
      const fitted = await this.#advance(Math.min(head, toBlock));
      if (fitted && this.#next > toBlock) return;
      if (!fitted && !isSettled && (await this.#undoFork())) continue;
      [stuckAt, tries] = [this.#next, fitted || stuckAt !== this.#next ? 0 : tries + 1];
      if (tries === 5)
        log.warn(`The node does not have block ${this.#next} of this chain yet. Waiting for it.`);
      await pause(pollMs, signal);
    }
  }

  /** Saves their hashes first, so that no block is ever sent that a later run does not know of. */
  async #send(): Promise<void> {
    const { publisher, checkpoints, progress } = this;
    const { checkpoint } = this.trail;
    const blocks = this.#ready.splice(0);
    if (blocks.length === 0) return;
    await checkpoints.save(checkpoint);
    const publish = async (chunks: Chunk[]): Promise<void> => {
      for (const chunk of chunks) await publisher.send(chunk, (rows) => (progress.rows += rows));
    };
    for (const [index, { block, contracts }] of blocks.entries()) {
      // A record's line is its block's number.
      const line = checkpoint.next + index;
      for (const record of [block, ...contracts])
        await publish(this.#router.add({ text: JSON.stringify(record), line }));
      progress.label = `block ${formatCount(line)}`;
    }
    await publish(this.#router.flush());
    await publisher.flush();
    // A stopped producer has dropped what it was given.
    if (publisher.stopped) return;
    checkpoint.next += blocks.length;
    await checkpoints.save(checkpoint);
    this.#sentAt = performance.now();
  }

  /** Sends the blocks up to `last`. False at one that the node lacks, or that does not carry on the chain. */
  async #advance(last: number): Promise<boolean> {
    const { concurrency, confirmations, signal } = this.options;
    const ahead: Promise<FullBlock | undefined>[] = [];
    try {
      while (this.#next <= last && !signal.aborted) {
        while (ahead.length < concurrency && this.#next + ahead.length <= last) {
          ahead.push(this.#fetcher.fetch(this.#next + ahead.length));
          ahead.at(-1)!.catch(() => undefined);
        }
        const full = await ahead.shift();
        if (!full || (confirmations !== undefined && !this.trail.fits(this.#next, full.block))) return false;
        this.trail.add(this.#next, full.block.hash);
        this.#ready.push(full);
        if (this.#ready.length >= BLOCKS_AT_ONCE || performance.now() - this.#sentAt > CHECKPOINT_MS)
          await this.#send();
      }
      return true;
    } finally {
      // Also what came before a failure.
      if (!signal.aborted) await this.#send();
    }
  }

  /** Says whether the node has replaced blocks that were sent. They are then removed, and are next. */
  async #undoFork(): Promise<boolean> {
    const { rpc, trail, publisher } = this;
    const { tip } = trail;
    const fork = await trail.findFork((number) => this.#fetcher.hashOf(number));
    if (fork === undefined) return false;
    log.info(
      `The chain was reorganised at block ${formatCount(fork)}. Replacing ${plural(tip - fork + 1, 'block')}.`,
      { fork, tip },
    );
    // The chain could turn back while weir is stopped, so the checkpoint goes back before the blocks go.
    trail.checkpoint.next = Math.min(trail.checkpoint.next, fork);
    await this.checkpoints.save(trail.checkpoint);
    await publisher.removeBlocks(rpc.origin, {
      action: 'remove',
      supersedes: producedNow(),
      blocks: [fork, tip],
      reorg: true,
    });
    await publisher.flush();
    trail.cut(fork);
    await this.checkpoints.save(trail.checkpoint);
    return true;
  }
}

/** Sends a node's blocks in order until `toBlock` or the signal, and resumes where the last run stopped. */
export async function follow(
  publisher: Publisher,
  checkpoints: Checkpoints,
  options: FollowOptions,
): Promise<void> {
  const { fromBlock, toBlock = Infinity, confirmations } = options;
  const ended = new AbortController();
  const signal = AbortSignal.any([options.signal, ended.signal]);
  const rpc = new Rpc(options.rpc, signal);
  let follower: Follower | undefined;
  try {
    const chain = Number(await rpc.call<string>('eth_chainId'));
    let checkpoint = await checkpoints.open(chain, fromBlock, toBlock !== Infinity);
    if (!checkpoint) {
      const start = fromBlock ?? Math.max(Math.min(await safeHead(rpc, confirmations), toBlock), 0);
      checkpoint = { start, next: start, first: start, hashes: [] };
    }
    await checkpoints.save(checkpoint);
    log.info(`Following ${rpc.origin} from block ${formatCount(checkpoint.next)}.`);
    follower = new Follower(rpc, publisher, checkpoints, new Trail(checkpoint), { ...options, signal });
    await follower.run();
  } catch (error) {
    if (!options.signal.aborted) throw error;
  } finally {
    ended.abort();
    follower?.progress.stop();
  }
}
