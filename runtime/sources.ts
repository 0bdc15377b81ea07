import { BlockTimes } from '../producers/block-times.js';
import type { BlocksAt, Chunk, ReadContext, ReadOptions, TimeOf } from '../producers/chunk.js';
import { chunksByMember, chunksOf, quietContext } from '../producers/stages/index.js';
import { findSources } from '../producers/sources/find.js';
import type { Source } from '../producers/sources/source.js';
import { OccurrenceCounter } from '../producers/hashless/occurrences.js';
import { definitionOf, type Dataset } from '../schemas/datasets/index.js';
import { codeOf, UsageError, WeirError } from '../support/errors.js';
import type { SourceFlags } from './options.js';
import type { Runtime } from './runtime.js';

/** JSON can mix datasets. After this much with none of those wanted, the rest is taken to have none either. */
const MIXED_BYTES = 8 * 1024 * 1024;

/** Finds the sources before any service starts, so that a wrong path fails at once. A watch finds its own. */
export async function resolveSources(
  runtime: Runtime,
  names: string[],
  flags: SourceFlags,
): Promise<Source[]> {
  if (runtime.settings.demo && names.length > 0) {
    throw new UsageError(
      '--demo plays synthetic data into a store of its own, and takes no sources.',
      'Leave out one or the other.',
    );
  }
  if (flags.watch && names.length === 0)
    throw new UsageError('--watch needs a source.', 'Give a file, a folder, a glob or an s3:// address.');
  if (flags.watch && flags.dryRun)
    throw new UsageError(
      '--watch cannot be a dry run.',
      'Leave out --watch to see what its first look would do.',
    );
  if (flags.blockNumbers === false && flags.messageFormat === 'json')
    throw new UsageError(
      'A JSON message must have a block number.',
      'Leave out --no-block-numbers or --message-format json.',
    );
  if (flags.watch) return [];
  const sources = await findSources(names, {
    ...flags,
    patience: runtime.longRunning ? runtime.signal : undefined,
  });
  const pipe = flags.sync && sources.find(({ path }) => !path);
  if (pipe)
    throw new UsageError(
      `--sync goes by a file's path, and ${pipe.name} has none.`,
      'Save it to a file, or use --replace.',
    );
  return sources;
}

/** The messages of some datasets among the sources that can be read twice. Faults are reported when they are sent. */
async function* chunksAmong(
  sources: Source[],
  options: ReadOptions,
  isWanted: (chunk: Chunk) => boolean,
): AsyncGenerator<Chunk> {
  async function* wantedOf(chunks: AsyncIterable<Chunk>): AsyncGenerator<Chunk> {
    let otherBytes = 0;
    for await (const chunk of chunks) {
      if (isWanted(chunk)) {
        otherBytes = 0;
        yield chunk;
      } else if (chunk.envelope.columns || chunk.columns || (otherBytes += chunk.value.length) > MIXED_BYTES)
        return;
    }
  }
  async function* untilFault<T>(items: AsyncIterable<T>): AsyncGenerator<T> {
    try {
      yield* items;
    } catch (error) {
      if (!(error instanceof WeirError || codeOf(error))) throw error;
    }
  }
  // With some time for every row, a source that has none is seen for what it is, and is not read to its end.
  const contextOf = (name: string): ReadContext =>
    quietContext(name, {
      ...options,
      blockNumbers: false,
      timeOf: undefined,
      findTimes: () => Promise.resolve(() => 0),
    });
  for (const source of sources.filter(({ live }) => !live)) {
    const occurrences = new OccurrenceCounter();
    try {
      for await (const { chunks } of untilFault(chunksByMember(source, occurrences, contextOf)))
        yield* untilFault(wantedOf(chunks));
    } finally {
      occurrences.close();
    }
  }
}

/** Releases that had no withdrawals passed over these members of blocks, transactions and receipts. */
const SINCE_WITHDRAWALS = /withdrawals(?!_?root)|blob_?gas_?price/i;

/** Whether the start of a source has what a release that lacked these datasets did not read. */
export async function holdsAny(source: Source, options: ReadOptions, datasets: Dataset[]): Promise<boolean> {
  const isUnread = ({ dataset, columns, envelope, value }: Chunk): boolean =>
    datasets.includes(dataset) ||
    (datasets.includes('withdrawals') &&
      SINCE_WITHDRAWALS.test(String(columns ?? envelope.columns ?? value)));
  const chunks = chunksAmong([source], options, isUnread);
  const { done } = await chunks.next();
  await chunks.return(undefined);
  return !done;
}

const isBlocks = ({ dataset }: Chunk): boolean =>
  definitionOf(dataset).identity[0] === definitionOf(dataset).block;

/** The blocks in the database. */
export interface StoredBlocks {
  timesOf(blocks: number[]): Promise<Map<number, number>>;
  blocksAt(times: number[]): Promise<[time: number, block: number][]>;
}

export async function readOptionsOf(
  flags: SourceFlags,
  sources: Source[],
  stored?: StoredBlocks,
): Promise<ReadOptions> {
  const { dataset, dateOrder, decimalMark, encoding, map, unit: units, where, blockNumbers } = flags;
  const { blockTimes, timestamp } = flags;
  const named = blockTimes === undefined ? undefined : await findSources([blockTimes], flags);
  async function* namedChunks(): AsyncGenerator<Chunk> {
    for (const source of named!)
      yield* chunksOf(source, quietContext(source.name, { dateOrder, decimalMark }));
  }
  // Only a source with no time or no block number makes the others be read twice.
  let collected: Promise<BlockTimes> | undefined;
  const given = (): Promise<BlockTimes> =>
    (collected ??= BlockTimes.collect(
      named ? namedChunks() : chunksAmong(sources, { dateOrder, decimalMark, encoding }, isBlocks),
    ));

  const findBlocks: BlocksAt = async (times) => {
    const found = new Map<number, number[]>();
    const others = named ? undefined : await stored?.blocksAt(times);
    for (const [time, block] of [...(await given()).blocksAt(times), ...(others ?? [])])
      found.set(time, [...new Set([...(found.get(time) ?? []), block])]);
    return found;
  };
  const options = { dataset, dateOrder, decimalMark, encoding, map, units, where, blockNumbers, findBlocks };
  if (named) {
    const known = await given();
    const timesKey = { timestamp, blocks: named.map(({ version }) => version) };
    return { ...options, timesKey, timeOf: (block) => known.timeOf(block) ?? timestamp };
  }
  if (timestamp !== undefined) return { ...options, timesKey: { timestamp }, timeOf: () => timestamp };

  const findTimes = async (blocks: number[]): Promise<TimeOf> => {
    const own = await given();
    const others = await stored?.timesOf(blocks.filter((block) => own.timeOf(block) === undefined));
    return (block) => own.timeOf(block) ?? others?.get(block);
  };
  return { ...options, findTimes };
}
