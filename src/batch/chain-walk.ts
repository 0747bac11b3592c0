import { BLOCK } from "../formats/id-search.js";
import { TAG } from "../formats/oid.js";
import { MAX_ENTRY_HEADER } from "../formats/pack-entry.js";
import type { Pack } from "../objects/pack.js";
import { baseOffset, checkDepth, entry, objectSize, readEntry } from "../objects/pack-walk.js";
import { largeSharedMemory } from "../platform/large-memory.js";

/**
 * The bulk form of `objectSize` and `objectType`. A delta's type lies at the end of its chain, and each
 * link is a cache miss, so all rows take one step before any takes the next, and the misses overlap.
 *
 * A type memo remembers where chains have led, for all threads. Its slot is chosen by the low bits of an
 * offset and holds `rest of the offset << 3 | type` in one word, so it is exact and needs no lock. Where
 * a pack has more entries than the memo has slots, only evenly scattered landmarks are remembered: a
 * walk then goes a few links further, but finds what earlier walks left.
 */

/** The columns of a block. The caller fills the first three, and reads the last two. */
export const packs: (Pack | undefined)[] = new Array(BLOCK).fill(undefined);
export const memos: (Int32Array | undefined)[] = new Array(BLOCK).fill(undefined);
export const offsets: Float64Array = new Float64Array(BLOCK);
export const types: Uint8Array = new Uint8Array(BLOCK);
export const sizes: Float64Array = new Float64Array(BLOCK);

const TRAIL = 16;
const NO_BYTES = Buffer.alloc(1);
const NO_MEMO = new Int32Array(1);

const active = new Int32Array(BLOCK);
/** The landmarks that each row has passed, to be remembered once its type is known. */
const trails = new Float64Array(BLOCK * TRAIL);
const trailLengths = new Uint8Array(BLOCK);
/** A landmark's offset, hashed, has no bit under this mask. */
const spacings = new Int32Array(BLOCK);
const windows: Uint8Array[] = new Array(BLOCK).fill(NO_BYTES);
const places = new Int32Array(BLOCK);
const sink = new Int32Array(1);

export function newTypeMemo(slots: number): Int32Array {
  return new Int32Array(largeSharedMemory(4 * 2 ** Math.ceil(Math.log2(slots + 1))));
}

function isLandmark(row: number): boolean {
  return ((Math.imul(offsets[row], 0x9e3779b1) >>> 20) & spacings[row]) === 0;
}

function prefetch(count: number, reach: number): void {
  for (let index = 0; index < count; index++) {
    const row = active[index];
    const { data, end } = packs[row] as Pack;
    const isNear = data.region !== undefined && offsets[row] >= 0 && offsets[row] + MAX_ENTRY_HEADER < end;
    places[index] = isNear ? data.seek(offsets[row], MAX_ENTRY_HEADER + 1) + reach : 0;
    windows[index] = isNear ? data.bytes : NO_BYTES;
  }
  let sum = 0;
  for (let index = 0; index < count; index++) sum ^= windows[index][places[index]];
  sink[0] = sum;
}

function finish(row: number, type: number): void {
  types[row] = type;
  const memo = memos[row] ?? NO_MEMO;
  for (let index = row * TRAIL, end = index + trailLengths[row]; index < end; index++) {
    memo[trails[index] & (memo.length - 1)] = ((trails[index] / memo.length) << 3) | type;
  }
}

/** Ends the rows that stand on a remembered landmark, and returns how many are left. */
function recall(count: number): number {
  for (let index = 0; index < count; index++) {
    const row = active[index];
    const memo = memos[row] ?? NO_MEMO;
    places[index] = isLandmark(row) ? memo[offsets[row] & (memo.length - 1)] : 0;
  }
  let left = 0;
  for (let index = 0; index < count; index++) {
    const row = active[index];
    const known = places[index];
    if (known !== 0 && known >> 3 === Math.floor(offsets[row] / (memos[row] ?? NO_MEMO).length)) finish(row, known & 7);
    else active[left++] = row;
  }
  return left;
}

/** Moves each row to its base, or ends it at a whole object. Returns how many are left. */
function step(count: number, depth: number): number {
  let left = 0;
  for (let index = 0; index < count; index++) {
    const row = active[index];
    const pack = packs[row] as Pack;
    const offset = offsets[row];
    const at = readEntry(pack, offset);
    if (memos[row] && trailLengths[row] < TRAIL && isLandmark(row)) trails[row * TRAIL + trailLengths[row]++] = offset;
    if (entry.type <= TAG) finish(row, entry.type);
    else {
      checkDepth(pack, offset, depth);
      offsets[row] = baseOffset(pack, offset, at);
      active[left++] = row;
    }
  }
  return left;
}

function measure(count: number): void {
  for (let row = 0; row < count; row++) {
    const pack = packs[row] as Pack;
    readEntry(pack, offsets[row]);
    sizes[row] = objectSize(pack, offsets[row]);
  }
}

/** Works out the types and sizes of the first `count` rows. */
export function walkChains(count: number): void {
  for (let row = 0; row < count; row++) {
    const { end, index } = packs[row] as Pack;
    const slots = memos[row]?.length ?? 0;
    if (end >= slots * 2 ** 28) memos[row] = undefined;
    spacings[row] = slots === 0 || index.table.count <= slots ? 0 : -1 >>> Math.clz32(index.table.count / slots);
    trailLengths[row] = 0;
    active[row] = row;
  }
  prefetch(count, 0);
  prefetch(count, MAX_ENTRY_HEADER);
  measure(count);
  for (let left = recall(step(count, 1)), depth = 2; left > 0; depth++) {
    prefetch(left, 0);
    left = recall(step(left, depth));
  }
}
