import { get, getWide, put, putWide } from "./bytes";

/** A Shell sort, which needs no memory, and for a few keys is a sort by insertion. */
export function sortKeys(keys: usize, count: u32): void {
  let gap: u32 = 1;
  while (gap < count / 9) gap = gap * 3 + 1;
  for (; gap > 0; gap /= 3) {
    for (let next = gap; next < count; next++) {
      const key = getWide(keys, next);
      let to = next;
      for (; to >= gap && getWide(keys, to - gap) > key; to -= gap) putWide(keys, to, getWide(keys, to - gap));
      putWide(keys, to, key);
    }
  }
}

/** The middle step of a counting sort: turns the size of each slot into its start. */
export function sizesToStarts(slots: usize, count: u32): void {
  for (let slot: u32 = 0, start: u32 = 0; slot < count; slot++) {
    const size = get(slots, slot);
    put(slots, slot, start);
    start += size;
  }
}

/** Adds one to a slot, and returns what it held. */
export function bump(slots: usize, slot: u32): u32 {
  const value = get(slots, slot);
  put(slots, slot, value + 1);
  return value;
}

/** The last step of a counting sort, when each slot holds its end: sorts within the slots from `from` up to `to`. */
export function sortSlots(keys: usize, ends: usize, from: u32, to: u32): void {
  for (let slot = from, start = from === 0 ? 0 : get(ends, from - 1); slot < to; slot++) {
    const end = get(ends, slot);
    if (end - start > 1) sortKeys(keys + start * 8, end - start);
    start = end;
  }
}
