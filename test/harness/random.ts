/** A seeded source of choices (xorshift32), so that a failure can be repeated. */
export function seeded(seed: number) {
  let state = Math.imul(seed, 0x9e3779b1) || 1;
  const below = (limit: number) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % limit;
  };
  return {
    below,
    pick: <T>(items: readonly T[]) => items[below(items.length)],
    hex: (digits: number) => Array.from({ length: digits }, () => below(16).toString(16)).join(""),
    shuffled: <T>(items: readonly T[]) =>
      items
        .map((item) => ({ item, key: below(2 ** 30) }))
        .sort((a, b) => a.key - b.key)
        .map(({ item }) => item),
  };
}

export type Random = ReturnType<typeof seeded>;
