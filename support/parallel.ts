/** Like Promise.all over `items`, but a failure waits for the rest, so that nothing is left running. */
export async function inParallel<Item, Result>(
  items: readonly Item[],
  work: (item: Item, index: number) => Promise<Result>,
): Promise<Result[]> {
  const started = items.map(work);
  await Promise.allSettled(started);
  return Promise.all(started);
}
