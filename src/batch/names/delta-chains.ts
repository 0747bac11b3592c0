import { BLOCK } from "../../formats/ids/id-search.js";
import { TAG } from "../../formats/ids/oid.js";
import { MAX_ENTRY_HEADER, PACK_HEADER_BYTES, quickLink } from "../../formats/packs/pack-entry.js";
import type { Pack } from "../../objects/packs/pack.js";
import { baseOffset, checkDepth, checkOffset, entry, objectSize, readEntry } from "../../objects/packs/pack-walk.js";
import { denseArray } from "../../platform/memory/large-memory.js";

/**
 * The bulk form of `objectSize` and `objectType`. A delta's type lies at the end of its chain, and each
 * link is a cache miss, so all rows take one step before any takes the next, and the misses overlap.
 *
 * A type memo remembers where chains have led, for all threads. Its slot is chosen by the low bits of an
 * offset and holds `rest of the offset << 3 | type` in one word, so it is exact and needs no lock. Where
 * a pack has more entries than the memo has slots, only evenly scattered landmarks are remembered: a
 * walk then goes a few links further, but finds what earlier walks left.
 */

export const NO_MEMO: Int32Array = new Int32Array(1);

/** The columns of a block. The caller fills the first three, and reads the last two. */
export const packs: (Pack | undefined)[] = new Array(BLOCK).fill(undefined);
export const memos: Int32Array[] = new Array(BLOCK).fill(NO_MEMO);
export const offsets: Float64Array = new Float64Array(BLOCK);
export const types: Uint8Array = new Uint8Array(BLOCK);
export const sizes: Float64Array = new Float64Array(BLOCK);

const TRAIL = 16;
const NO_VIEW = new DataView(new ArrayBuffer(1));

const active = new Int32Array(BLOCK);
/** Where each row's entry is mapped. A row with no mapping stands at place 0 of NO_VIEW. */
const views: DataView[] = new Array(BLOCK).fill(NO_VIEW);
const places = new Int32Array(BLOCK);
/** A landmark's offset, hashed, has no bit under the spacing. A row with no memo has -1, and no landmarks. */
const spacings = new Int32Array(BLOCK);
const slotBits = new Int32Array(BLOCK);
/** The memo's slot and tag for each row's offset, and what that slot holds. The tag is -1 off a landmark. */
const slots = new Int32Array(BLOCK);
const tags = new Int32Array(BLOCK);
const recalled = new Int32Array(BLOCK);
/** The slots and tags of the landmarks that each row has passed, to be remembered once its type is known. */
const trails = new Int32Array(BLOCK * TRAIL * 2);
const trailLengths = new Int32Array(BLOCK);
const sink = new Int32Array(1);

export function newTypeMemo(count: number): Int32Array {
  return denseArray(Int32Array, 2 ** Math.ceil(Math.log2(count + 2)), true);
}

/** The offset is checked before the memo sees it, since one outside the pack could pass for one inside. */
function enter(row: number, offset: number): void {
  const pack = packs[row] as Pack;
  const { data } = pack;
  checkOffset(pack, offset);
  offsets[row] = offset;
  places[row] = data.region ? data.seek(offset, MAX_ENTRY_HEADER) : 0;
  views[row] = data.view ?? NO_VIEW;
}

/** Landmarks come at random, so this takes no branch on them. */
function mark(count: number): void {
  for (let index = 0; index < count; index++) {
    const row = active[index];
    const low = offsets[row] | 0;
    const high = (offsets[row] * 2 ** -32) | 0;
    const bits = slotBits[row];
    const elsewhere = (0 - (((Math.imul(low, 0x9e3779b1) >>> 20) | 0x10000) & spacings[row])) >> 31;
    slots[row] = low & ((1 << bits) - 1) & ~elsewhere;
    tags[row] = (low >>> bits) | (high << (32 - bits)) | elsewhere;
  }
}

function prefetch(count: number): void {
  let sum = 0;
  for (let index = 0; index < count; index++) {
    const row = active[index];
    sum ^= views[row].getUint8(places[row]);
    recalled[row] = memos[row][slots[row]];
  }
  sink[0] = sum;
}

function finish(row: number, type: number): void {
  types[row] = type;
  const memo = memos[row];
  for (let at = row * TRAIL * 2, end = at + trailLengths[row] * 2; at < end; at += 2)
    memo[trails[at]] = (trails[at + 1] << 3) | type;
}

/** The rule that `quickLink` speeds up. Returns the type of a whole object, or moves on and returns 0. */
function stepSlowly(row: number): number {
  const pack = packs[row] as Pack;
  const at = readEntry(pack, offsets[row]);
  if (entry.type <= TAG) return entry.type;
  enter(row, baseOffset(pack, offsets[row], at));
  return 0;
}

/** Moves each row to its base, or ends it at a whole object or a remembered landmark. Returns how many are left. */
function step(count: number): number {
  let left = 0;
  for (let index = 0; index < count; index++) {
    const row = active[index];
    const tag = tags[row];
    let type = recalled[row] >> 3 === tag ? recalled[row] & 7 : 0;
    if (type === 0) {
      const length = trailLengths[row];
      trails[(row * TRAIL + length) * 2] = slots[row];
      trails[(row * TRAIL + length) * 2 + 1] = tag;
      trailLengths[row] = Math.min(TRAIL - 1, length + 1 + (tag >> 31));
      const place = places[row];
      const link = place >= PACK_HEADER_BYTES ? quickLink(views[row], place) : 0;
      if (link < 0) type = 0 - link;
      else if (link === 0 || place - link < PACK_HEADER_BYTES) type = stepSlowly(row);
      else {
        places[row] = place - link;
        offsets[row] -= link;
      }
    }
    if (type === 0) active[left++] = row;
    else finish(row, type);
  }
  return left;
}

function begin(count: number): void {
  for (let row = 0; row < count; row++) {
    const { end, index } = packs[row] as Pack;
    const room = memos[row].length;
    const objects = index.table.count;
    slotBits[row] = 31 - Math.clz32(room);
    spacings[row] =
      room === 1 || end >= room * 2 ** 28 ? -1 : objects <= room ? 0 : 0xfff & (-1 >>> Math.clz32(objects / room));
    trailLengths[row] = 0;
    active[row] = row;
    enter(row, offsets[row]);
  }
}

/** A delta's sizes may lie in the cache line after its header's. */
function measure(count: number): void {
  let sum = 0;
  for (let row = 0; row < count; row++)
    sum ^= views[row].getUint8(Math.min(views[row].byteLength - 1, places[row] + MAX_ENTRY_HEADER));
  sink[0] = sum;
  for (let row = 0; row < count; row++) {
    const pack = packs[row] as Pack;
    readEntry(pack, offsets[row]);
    sizes[row] = objectSize(pack, offsets[row]);
  }
}

/** Works out the types and sizes of the first `count` rows. */
export function walkChains(count: number): void {
  begin(count);
  for (let left = count, depth = 0; left > 0; depth++) {
    mark(left);
    prefetch(left);
    if (depth === 0) measure(count);
    checkDepth(packs[active[0]] as Pack, offsets[active[0]], depth);
    left = step(left);
  }
}
