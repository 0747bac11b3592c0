import { reserve } from "../area";
import { bitsFor, scatter } from "../bytes";
import { SLACK } from "../layout";

/**
 * Recently unpacked objects, for all repositories of a thread. They are built one after another in a ring, so there
 * is no allocation for each object and nothing to evict: an entry lapses when the ring comes near it.
 *
 *   slots | a delta | two objects in passing | ring
 *
 * An object takes at most an eighth of the ring and may skip up to as much at the ring's end. So one that is at
 * most five eighths of a ring old survives the building of the next, for which it may be the base.
 */

@unmanaged
class Slot {
  offset: u64;
  /** What `head` was at the object's start. */
  start: u64;
  fileId: u32;
  size: u32;
  type: u32;
}

/** A power of two, so that no slot straddles two lines of the processor's cache. */
const SLOT_BYTES: usize = (1 as usize) << (32 - clz<u32>(offsetof<Slot>() - 1));
const RING_BYTES_FOR_A_SLOT: u32 = 2048;
/** For links of a chain that are only passed through. They stay in the processor's cache. */
const PASSING_BYTES: u32 = 1 << 20;

let slots: usize = 0;
let slotBits: u32 = 0;
let passing: usize = 0;
let ring: usize = 0;
let capacity: u32 = 0;
/** Counts every byte ever taken, so that a start also tells an age. */
let head: u64 = 0;

/** The size of the largest object that is built here. */
export function largestObject(): u32 {
  return capacity / 8;
}

/** Room for a delta of that size. */
export function deltaRoom(): usize {
  return slots + (SLOT_BYTES << slotBits);
}

@unmanaged
class Unpacked {
  at: usize;
  size: u32;
  type: u32;
}

/** The object that was built or recalled last. */
export const unpacked = changetype<Unpacked>(reserve(offsetof<Unpacked>()));

/** What a cache with a ring of this size takes. The size is a power of two. */
export function cacheBytes(ringBytes: u32): u32 {
  return (ringBytes / RING_BYTES_FOR_A_SLOT) * SLOT_BYTES + ringBytes / 8 + 2 * PASSING_BYTES + ringBytes + 2 * SLACK;
}

/** The memory is zeroed. */
export function useCache(at: usize, ringBytes: u32): void {
  capacity = ringBytes;
  slots = at;
  slotBits = bitsFor(ringBytes / RING_BYTES_FOR_A_SLOT - 1);
  passing = deltaRoom() + largestObject() + SLACK;
  ring = passing + 2 * PASSING_BYTES;
  head = (head / ringBytes + 2) * ringBytes;
}

function slotOf(fileId: u32, offset: u64): Slot {
  return changetype<Slot>(slots + scatter((offset as u32) ^ (fileId << 20), slotBits) * SLOT_BYTES);
}

function addressOf(start: u64): usize {
  return ring + ((start as u32) & (capacity - 1));
}

/** Makes room in the ring for the next object. */
export function allocate(size: u32, type: u32): void {
  const left = capacity - ((head as u32) & (capacity - 1));
  if (size > left) head += left;
  unpacked.at = addressOf(head);
  unpacked.size = size;
  unpacked.type = type;
  head += size;
}

/** `allocate` for an object that is built from the last, and is needed only as the base of the next. */
export function allocateInPassing(size: u32): bool {
  if (size > PASSING_BYTES - SLACK) return false;
  unpacked.at = unpacked.at === passing ? passing + PASSING_BYTES : passing;
  unpacked.size = size;
  return true;
}

/** Records the object that was allocated last. */
export function remember(fileId: u32, offset: u64): void {
  const slot = slotOf(fileId, offset);
  slot.fileId = fileId;
  slot.offset = offset;
  slot.start = head - unpacked.size;
  slot.size = unpacked.size;
  slot.type = unpacked.type;
}

export function recall(fileId: u32, offset: u64): bool {
  const slot = slotOf(fileId, offset);
  if (slot.offset !== offset || slot.fileId !== fileId || head - slot.start > largestObject() * 5) return false;
  unpacked.at = addressOf(slot.start);
  unpacked.size = slot.size;
  unpacked.type = slot.type;
  return true;
}

/** A mark for `isStillCached`, for the object that was built or recalled last. */
export function cachedUntil(): f64 {
  return (head + largestObject() * 3 - SLACK) as f64;
}

export function isStillCached(until: f64): bool {
  return (head as f64) <= until;
}
