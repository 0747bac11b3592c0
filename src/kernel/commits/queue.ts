import { copy16 } from "../bytes";
import { columnOf, Table, withRoom } from "./table";

/**
 * A heap of commits in a column: highest generation first, then newest, then first come. Git's orders rest on that
 * last rule. The entries count from 1, and the room of entry 0 holds the counts.
 */
@unmanaged
class Entry {
  generation: u64;
  date: u64;
  arrival: u32;
  node: u32;
}

@unmanaged
class Counts {
  size: u32;
  arrivals: u32;
}

const ENTRY_BYTES: u32 = offsetof<Entry>();

function countsOf(table: Table, column: u32): Counts {
  return changetype<Counts>(columnOf(table, column));
}

function entryAt(entries: usize, place: u32): Entry {
  return changetype<Entry>(entries + place * ENTRY_BYTES);
}

function precedes(a: Entry, b: Entry): bool {
  if (a.generation !== b.generation) return a.generation > b.generation;
  return a.date === b.date ? a.arrival < b.arrival : a.date > b.date;
}

function move(from: Entry, to: Entry): void {
  copy16(changetype<usize>(to), changetype<usize>(from));
  store<u64>(changetype<usize>(to), load<u64>(changetype<usize>(from), 16), 16);
}

export function emptyQueue(table: Table, column: u32): void {
  store<u64>(withRoom(table, column, 1, ENTRY_BYTES), 0);
}

export function queueSize(table: Table, column: u32): u32 {
  return countsOf(table, column).size;
}

export function queueBytes(table: Table, column: u32): u32 {
  return (queueSize(table, column) + 1) * ENTRY_BYTES;
}

/** Place 1 has the commit that `pop` would give. */
export function queuedAt(table: Table, column: u32, place: u32): u32 {
  return entryAt(columnOf(table, column), place).node;
}

export function push(table: Table, column: u32, node: u32, generation: u64, date: u64): void {
  const entries = withRoom(table, column, queueSize(table, column) + 3, ENTRY_BYTES);
  const counts = changetype<Counts>(entries);
  let place = ++counts.size;
  const added = entryAt(entries, place + 1);
  added.generation = generation;
  added.date = date;
  added.arrival = counts.arrivals++;
  added.node = node;
  for (; place > 1 && precedes(added, entryAt(entries, place >> 1)); place >>= 1)
    move(entryAt(entries, place >> 1), entryAt(entries, place));
  move(added, entryAt(entries, place));
}

export function pop(table: Table, column: u32): u32 {
  const entries = columnOf(table, column);
  const node = entryAt(entries, 1).node;
  const last = entryAt(entries, countsOf(table, column).size);
  const size = --countsOf(table, column).size;
  let place: u32 = 1;
  for (let child: u32 = 2; child <= size; place = child, child *= 2) {
    if (child < size && precedes(entryAt(entries, child + 1), entryAt(entries, child))) child++;
    if (!precedes(entryAt(entries, child), last)) break;
    move(entryAt(entries, child), entryAt(entries, place));
  }
  move(last, entryAt(entries, place));
  return node;
}
