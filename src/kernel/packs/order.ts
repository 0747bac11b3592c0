import { give } from "../area";
import { get, getWide, put, putWide } from "../bytes";
import { copyId, countOf, offsetAt } from "../ids/table";
import { NEXT_OFFSET, RANK } from "../layout";
import { bump, sizesToStarts, sortSlots } from "../sort";
import { toOffset } from "./entry";
import { Pack } from "./pack";

/**
 * A pack's entries by offset, which its index does not give.
 *
 *   fields | keys[count] | ends[slots]
 *
 * An offset's high bits are its slot, and a key is its low bits above its position in the index. A slot's keys are
 * sorted, and end at the rank that `ends` has for it.
 */
@unmanaged
export class PackOrder {
  shift: u32;
  slots: u32;
  keys: usize;
  ends: usize;
}

/** Slots of at most this many bits, and otherwise of about this many entries. */
const MOST_LOW_BITS: u32 = 31;
const ENTRIES_FOR_A_SLOT: u32 = 8;

export function shiftFor(pack: Pack): u32 {
  const width = pack.end / (countOf(pack.index) / ENTRIES_FOR_A_SLOT + 1);
  return min<u32>(MOST_LOW_BITS, 64 - (clz<u64>(width) as u32));
}

export function orderSlots(pack: Pack, shift: u32): u32 {
  return ((pack.end >> shift) as u32) + 1;
}

/** The memory is zeroed. */
export function initOrder(order: PackOrder, pack: Pack, shift: u32): void {
  order.shift = shift;
  order.slots = orderSlots(pack, shift);
  order.keys = changetype<usize>(order) + offsetof<PackOrder>();
  order.ends = order.keys + countOf(pack.index) * 8;
}

function lowBits(order: PackOrder, offset: u64): u64 {
  return offset & (((1 as u64) << order.shift) - 1);
}

/** The three steps of a counting sort follow, each for a range, so that the host can pause between calls. */
export function countEntries(order: PackOrder, pack: Pack, from: u32, to: u32): void {
  for (let position = from; position < to; position++)
    bump(order.ends, (min(offsetAt(pack.index, position), pack.end) >> order.shift) as u32);
  if (to === countOf(pack.index)) sizesToStarts(order.ends, order.slots);
}

export function placeEntries(order: PackOrder, pack: Pack, from: u32, to: u32): void {
  const last = countOf(pack.index) - 1;
  for (let position = from; position < to; position++) {
    const offset = min(offsetAt(pack.index, position), pack.end);
    const rank = bump(order.ends, (offset >> order.shift) as u32);
    putWide(order.keys, min(rank, last), (lowBits(order, offset) << 32) | position);
  }
}

export function sortEntries(order: PackOrder, pack: Pack, from: u32, to: u32): void {
  // A file that is written to between the steps must not lead outside the keys.
  for (let slot = from; slot < to; slot++)
    put(order.ends, slot, max(min(get(order.ends, slot), countOf(pack.index)), startOf(order, slot)));
  sortSlots(order.keys, order.ends, from, to);
}

export function startOf(order: PackOrder, slot: u32): u32 {
  return slot === 0 ? 0 : get(order.ends, slot - 1);
}

/** Reads what `findEntry` will, so that the cache misses of many searches can overlap. */
export function touchEntry(order: PackOrder, pack: Pack, offset: u64): u32 {
  return getWide(order.keys, startOf(order, (min(offset, pack.end) >> order.shift) as u32)) as u32;
}

let nextOffset: u64 = 0;

/** Where the entry after the one that `findEntry` was last asked for starts. */
export function nextEntryOffset(): u64 {
  return nextOffset;
}

/** The position in the index of the entry that starts at `offset`, or -1. */
export function findEntry(order: PackOrder, pack: Pack, offset: u64): i32 {
  nextOffset = pack.end;
  if (offset >= pack.end) return -1;
  let slot = (offset >> order.shift) as u32;
  const start = startOf(order, slot);
  let rank = start;
  for (let high = get(order.ends, slot); rank < high; ) {
    const middle = rank + ((high - rank) >>> 1);
    if (getWide(order.keys, middle) >> 32 <= lowBits(order, offset)) rank = middle + 1;
    else high = middle;
  }
  const isThere = rank > start && getWide(order.keys, rank - 1) >> 32 === lowBits(order, offset);
  while (slot < order.slots && get(order.ends, slot) <= rank) slot++;
  if (slot < order.slots) nextOffset = ((slot as u64) << order.shift) | (getWide(order.keys, rank) >> 32);
  return isThere ? (getWide(order.keys, rank - 1) as i32) : -1;
}

/** `findEntry` with no order, by reading the whole index. Gives how many entries come before the offset. */
function scanForEntry(pack: Pack, offset: u64): i32 {
  let found = -1;
  let next = pack.end;
  let rank: u32 = 0;
  for (let position: u32 = 0, count = countOf(pack.index); position < count; position++) {
    const other = offsetAt(pack.index, position);
    rank += (other < offset) as u32;
    if (other === offset && offset < pack.end) found = position;
    else if (other > offset && other < next) next = other;
  }
  nextOffset = next;
  give(RANK, rank);
  return found;
}

/** `findEntry` for the host, which gives 0 for an order that it has not built. */
export function entryAt(order: usize, pack: Pack, offset: f64): i32 {
  const position =
    order === 0
      ? scanForEntry(pack, toOffset(offset))
      : findEntry(changetype<PackOrder>(order), pack, toOffset(offset));
  give(NEXT_OFFSET, nextOffset as f64);
  return position;
}

/** Writes the ids of the entries from rank `from` up to `to` as rows. */
export function listEntries(order: PackOrder, pack: Pack, from: u32, to: u32, rows: usize): void {
  for (let rank = from; rank < to; rank++)
    copyId(pack.index, getWide(order.keys, rank) as u32, rows + (rank - from) * pack.index.words * 4);
}
