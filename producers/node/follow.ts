import { producedNow } from '../../kafka/stamp.js';
import { ETHEREUM } from '../../schemas/values/chains.js';
import { log } from '../../support/log.js';
import { formatCount, plural } from '../../support/text.js';
import { pause } from '../../support/time.js';
import type { Chunk } from '../chunk.js';
import { Progress } from '../progress.js';
import type { Publisher } from '../publish/publisher.js';
import { JsonRouter } from '../readers/json-router.js';
import { withdrawalsIn } from '../stages/block-withdrawals.js';
import { BlockFetcher, type FetchOptions, type FullBlock } from './blocks.js';
import type { Checkpoints } from './checkpoints.js';
import { Gaps, type MarkSent } from './gaps.js';
import { defaultStart, safeHead, type HeadOptions } from './head.js';
import { ContractLookup } from './lookup.js';
import { IF_PRUNED } from './rpc-failure.js';
import { Rpc } from './rpc.js';
import { TokenFinder } from './tokens.js';
import { TraceFetcher } from './traces.js';
import { MAX_REORG_BLOCKS, Trail } from './trail.js';

export interface FollowOptions extends FetchOptions, HeadOptions {
  rpc: string;
  /** Requests at once. */
  concurrency: number;
  /** Whether the node is asked which receiving addresses are contracts. */
  contractLookup: boolean;
  /** Whether token transfers are taken from the receipts. */
  tokens: boolean;
  traces?: boolean;
  fromBlock?: number;
  toBlock?: number;
  markSent: MarkSent;
}

/** Blocks are sent at least this often, and at most this many at once. */
const CHECKPOINT_MS = 1000;
const BLOCKS_AT_ONCE = 32;

/** Sends one node's blocks, and takes back those that it orphans. */
class Follower {
  readonly progress = new Progress();
  readonly #router: JsonRouter;
  readonly #fetcher: BlockFetcher;
  readonly #lookup: ContractLookup;
  readonly #tokens: TokenFinder;
  readonly #gaps: Gaps;
  /** Fetched, and not yet sent. */
  readonly #ready: FullBlock[] = [];
  #sentAt = performance.now();

  constructor(
    private readonly rpc: Rpc,
    private readonly publisher: Publisher,
    private readonly checkpoints: Checkpoints,
    private readonly trail: Trail,
    private readonly options: FollowOptions,
    chain: number,
  ) {
    const traces = options.traces ? new TraceFetcher(rpc, String(chain) === ETHEREUM) : undefined;
    this.#fetcher = new BlockFetcher(rpc, options, publisher.warn, traces);
    const { store, retryThroughOutage } = checkpoints;
    const context = { store, retryThroughOutage, warn: publisher.warn, skip: publisher.skip };
    this.#lookup = new ContractLookup(rpc, context);
    this.#tokens = new TokenFinder(rpc, context, trail.checkpoint.next);
    const { start, first } = trail.checkpoint;
    // A checkpoint of schema 4 did not say where it began, and reads as block 0.
    this.#gaps = new Gaps(
      context,
      options.markSent,
      start === 0 && options.fromBlock === undefined ? first : start,
      Boolean(traces) && publisher.takes('traces'),
    );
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
      const head = await safeHead(this.rpc, this.options);
      // A finalized block is never replaced, but an earlier run may have gone further.
      const isSettled = confirmations === undefined && !isFirst && this.trail.tip <= head;
      if (!isSettled) await this.#undoFork();
      for await (const numbers of this.#gaps.find(Math.min(this.#next, toBlock + 1)))
        await this.#sendAgain(numbers);
      const fitted = await this.#advance(Math.min(head, toBlock));
      if (fitted && this.#next > toBlock) return;
      if (!fitted && !isSettled && (await this.#undoFork())) continue;
      [stuckAt, tries] = [this.#next, fitted || stuckAt !== this.#next ? 0 : tries + 1];
      if (tries === 5) {
        const ifOld = head - this.#next > MAX_REORG_BLOCKS ? ` It may have pruned it. ${IF_PRUNED}` : '';
        log.warn(`The node does not have block ${this.#next} of this chain yet. Waiting for it.${ifOld}`);
      }
      await pause(pollMs, signal);
    }
  }

  async #publish(blocks: FullBlock[]): Promise<void> {
    const { publisher, progress } = this;
    if (this.options.contractLookup) await this.#lookup.addContracts(blocks);
    const tokens = this.options.tokens ? await this.#tokens.recordsOf(blocks) : [];
    const publish = async (chunks: Chunk[]): Promise<void> => {
      for (const chunk of chunks.flatMap((each) => [each, ...withdrawalsIn(each)]))
        await publisher.send(chunk, (rows) => (progress.rows += rows));
    };
    for (const [index, { block, contracts, calls }] of blocks.entries()) {
      // A record's line is its block's number.
      const line = Number(block.number);
      for (const record of [block, ...contracts, ...(tokens[index] ?? []), ...calls])
        await publish(this.#router.add({ text: JSON.stringify(record), line }));
      progress.label = `block ${formatCount(line)}`;
    }
    await publish(this.#router.flush());
    await publisher.flush();
  }

  /** Saves their hashes first, so that no block is ever sent that a later run does not know of. */
  async #send(): Promise<void> {
    const { checkpoint } = this.trail;
    const blocks = this.#ready.splice(0);
    if (blocks.length === 0) return;
    await this.checkpoints.save(checkpoint);
    await this.#publish(blocks);
    // A stopped producer has dropped what it was given.
    if (this.publisher.stopped) return;
    checkpoint.next += blocks.length;
    await this.checkpoints.save(checkpoint);
    this.#sentAt = performance.now();
  }

  /** One that the node has replaced meanwhile is left for the reorganisation to send. */
  async #sendAgain(numbers: number[]): Promise<void> {
    log.info(
      `${plural(numbers.length, 'block')} from ${formatCount(numbers[0]!)} on had been sent, but ${this.options.traces ? 'without traces, or ' : ''}removed or lost. Sending again.`,
    );
    for (let at = 0; at < numbers.length; at += BLOCKS_AT_ONCE) {
      const fetched = await Promise.all(
        numbers.slice(at, at + BLOCKS_AT_ONCE).map((number) => this.#fetcher.fetch(number)),
      );
      const blocks = fetched.flatMap((full) =>
        full && this.trail.fits(Number(full.block.number), full.block) ? full : [],
      );
      if (blocks.length > 0) await this.#publish(blocks);
    }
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
    const correction = { action: 'remove', supersedes: producedNow(), reorg: true } as const;
    await publisher.removeBlocks(rpc.origin, { ...correction, blocks: [fork, tip] });
    this.#tokens.undo(fork);
    await this.#lookup.undo(fork, async (contracts) => {
      const chunks = contracts.flatMap((record) =>
        this.#router.add({ text: JSON.stringify(record), line: fork }),
      );
      for (const chunk of [...chunks, ...this.#router.flush()])
        await publisher.send({ ...chunk, envelope: { ...chunk.envelope, correction } }, undefined, true);
      await publisher.flush();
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
  const { fromBlock, toBlock = Infinity } = options;
  const ended = new AbortController();
  const signal = AbortSignal.any([options.signal, ended.signal]);
  const rpc = new Rpc(options.rpc, options.concurrency, signal);
  let follower: Follower | undefined;
  try {
    const chain = Number(await rpc.call<string>('eth_chainId'));
    let checkpoint = await checkpoints.open(chain, fromBlock, toBlock !== Infinity);
    if (!checkpoint) {
      const start = fromBlock ?? Math.min(await defaultStart(rpc, options), toBlock);
      checkpoint = { start, next: start, first: start, hashes: [] };
    }
    await checkpoints.save(checkpoint);
    log.info(`Following ${rpc.origin} from block ${formatCount(checkpoint.next)}.`);
    follower = new Follower(
      rpc,
      publisher,
      checkpoints,
      new Trail(checkpoint),
      { ...options, signal },
      chain,
    );
    await follower.run();
  } catch (error) {
    if (!options.signal.aborted) throw error;
  } finally {
    ended.abort();
    follower?.progress.stop();
  }
}
