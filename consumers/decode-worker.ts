import { move, transferableSymbol, valueSymbol } from 'piscina';
import { decodeJob, type DecodeJob } from './decode-job.js';

/** Hands the blocks back without copying them. */
export default function run(job: DecodeJob): unknown {
  const decoded = decodeJob(job);
  const buffers = decoded.shardRows.flatMap(({ blocks }) => blocks.map((block) => block.buffer));
  return move({ [transferableSymbol]: buffers, [valueSymbol]: decoded });
}
