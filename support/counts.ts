export type Counts = Record<string, number>;

export function addTo(counts: Counts, key: string, amount = 1): void {
  counts[key] = (counts[key] ?? 0) + amount;
}

export function addAll(counts: Counts, more: Counts): void {
  for (const [key, amount] of Object.entries(more)) addTo(counts, key, Number(amount));
}
