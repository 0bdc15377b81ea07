import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

/** One file of a partition. Kafka frees space a whole segment at a time, and never the last. */
export interface Segment {
  topic: string;
  partition: number;
  bytes: number;
  writtenMs: number;
  /** The offset that follows it. Absent for the last. */
  next?: bigint;
}

/** The segments that these topics of the local broker have on disk. */
export function segmentsOf(dataDir: string, topics: string[]): Segment[] {
  const root = join(dataDir, 'kafka', 'data');
  return readdirSync(root).flatMap((folder) => {
    const [, topic = '', partition] = /^(.*)-(\d+)$/.exec(folder) ?? [];
    if (!topics.includes(topic) || !existsSync(join(root, folder))) return [];
    const names = readdirSync(join(root, folder))
      .filter((name) => /^\d+\.log$/.test(name))
      .sort();
    return names.flatMap((name, index) => {
      const stat = statSync(join(root, folder, name), { throwIfNoEntry: false });
      const next = names[index + 1]?.slice(0, -'.log'.length);
      if (!stat) return [];
      return {
        topic,
        partition: Number(partition),
        bytes: stat.size,
        writtenMs: stat.mtimeMs,
        next: next ? BigInt(next) : undefined,
      };
    });
  });
}
