/** Where a partition stands. `end` is the offset that the next message will get. */
export interface PartitionOffsets {
  topic: string;
  partition: number;
  first: bigint;
  /** The next offset that the group will read; undefined when it has committed none. */
  committed: bigint | undefined;
  /** What was committed with that offset. */
  metadata?: string;
  end: bigint;
}

/** In messages. */
export function lagOf({ first, committed = 0n, end }: PartitionOffsets): bigint {
  const next = committed > first ? committed : first;
  return end > next ? end - next : 0n;
}

export function partitionKey({ topic, partition }: { topic: string; partition: number }): string {
  return `${topic}:${partition}`;
}
