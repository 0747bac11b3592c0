import { copy16 } from "../bytes";
import { Columns, columnOf, lengthOf, setLength, withRoom } from "../columns";
import { generationOf } from "./graph";
import { QUEUE } from "./layout";
import { dateOf } from "./overlays";
import { Table } from "./table";

/**
 * A heap of commits in the column QUEUE: highest generation first, then newest, then first come. Git's orders rest on
 * that last rule. The entries count from 1.
 */
@unmanaged
export class Queue extends Columns {
  table: Table;
  arrivals: u32;
}

@unmanaged
class Entry {
  generation: u64;
  date: u64;
  arrival: u32;
  node: u32;
}

const ENTRY_BYTES: u32 = offsetof<Entry>();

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

export function initQueue(queue: Queue, table: Table): void {
  queue.table = table;
}

export function queueSize(queue: Queue): u32 {
  return lengthOf(queue, QUEUE);
}

/** Place 1 has the commit that `pop` would give. */
export function queuedAt(queue: Queue, place: u32): u32 {
  return entryAt(columnOf(queue, QUEUE), place).node;
}

export function push(queue: Queue, node: u32, generation: u64, date: u64): void {
  let place = queueSize(queue) + 1;
  const entries = withRoom(queue, QUEUE, place + 1, ENTRY_BYTES);
  setLength(queue, QUEUE, place);
  // The room of entry 0 is otherwise unused.
  const added = entryAt(entries, 0);
  added.generation = generation;
  added.date = date;
  added.arrival = queue.arrivals++;
  added.node = node;
  for (; place > 1 && precedes(added, entryAt(entries, place >> 1)); place >>= 1)
    move(entryAt(entries, place >> 1), entryAt(entries, place));
  move(added, entryAt(entries, place));
}

/** Puts a loaded commit in its place by date, and with `byGeneration` first of all by generation. */
export function pushCommit(queue: Queue, node: u32, byGeneration: bool): void {
  push(queue, node, byGeneration ? generationOf(queue.table, node) : 0, dateOf(queue.table, node));
}

export function pop(queue: Queue): u32 {
  const entries = columnOf(queue, QUEUE);
  const node = entryAt(entries, 1).node;
  const size = queueSize(queue) - 1;
  const last = entryAt(entries, size + 1);
  setLength(queue, QUEUE, size);
  let place: u32 = 1;
  for (let child: u32 = 2; child <= size; place = child, child *= 2) {
    if (child < size && precedes(entryAt(entries, child + 1), entryAt(entries, child))) child++;
    if (!precedes(entryAt(entries, child), last)) break;
    move(entryAt(entries, child), entryAt(entries, place));
  }
  move(last, entryAt(entries, place));
  return node;
}
