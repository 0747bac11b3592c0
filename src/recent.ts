/** Keeps the few values that were used last. */
export class Recent<Key, Value> {
  /** From the least recently used. */
  private readonly values = new Map<Key, Value>();

  constructor(private readonly capacity: number) {}

  /** Counts as a use. */
  get(key: Key): Value | undefined {
    const value = this.values.get(key);
    return value === undefined ? undefined : this.keep(key, value);
  }

  /** Returns the value, so that `get(key) ?? keep(key, make())` is the whole of a cached call. */
  keep(key: Key, value: Value): Value {
    const { values } = this;
    values.delete(key);
    if (values.size >= this.capacity) values.delete(values.keys().next().value as Key);
    values.set(key, value);
    return value;
  }
}
