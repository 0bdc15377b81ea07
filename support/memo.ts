/** The results of some work by key. It starts afresh at `limit`, so input that never repeats cannot fill the memory. */
export class Memo<Value> {
  readonly #values = new Map<string, Value>();

  constructor(private readonly limit: number) {}

  get(key: string, make: () => Value): Value {
    if (this.#values.has(key)) return this.#values.get(key)!;
    if (this.#values.size >= this.limit) this.#values.clear();
    const value = make();
    this.#values.set(key, value);
    return value;
  }
}
