import { reserve, touchAll } from "../area";
import { get, getWide, put, putWide } from "../bytes";
import { addressIfReady } from "../files";
import { findId } from "../ids/search";
import { copyId, IdTable, offsetAt } from "../ids/table";
import { readLooseCell } from "../imports";
import { MAX_ID_BYTES } from "../layout";
import { BLOCK_ROWS } from "../names/layout";
import { baseOffset, checkDepth, checkOffset, isDelta, objectSize, packEntry, readEntry } from "./entry";
import { Pack, packAt } from "./pack";

/**
 * Types and sizes for a block of objects, as cells: `size << 3 | type`, or 0 for an object that cannot be read or
 * is too large for one. A delta's type lies at the end of its chain, and each link is a cache miss, so all rows take
 * one step before any takes the next, and the misses overlap.
 *
 * A pack's memo remembers where chains have led, for all threads. Its slot is chosen by the low bits of an offset
 * and holds `rest of the offset << 3 | type` in one word, so it is exact and needs no lock.
 */

const TYPE_BITS: u32 = 3;
const TYPE_MASK: u32 = 7;
const CELL_SIZE_BITS: u64 = 28;
const TRAIL: u32 = 16;
const CACHE_LINE: usize = 64;

/** By walk. */
const PACKS = reserve(BLOCK_ROWS * 4);
const OFFSETS = reserve(BLOCK_ROWS * 8);
const SIZES = reserve(BLOCK_ROWS * 8);
/** Where the cell goes: among the results, and in the cache or else nowhere. */
const RESULTS = reserve(BLOCK_ROWS * 4);
const CACHED = reserve(BLOCK_ROWS * 4);
/** The entries that each walk has passed, to be remembered once its type is known. */
const TRAILS = reserve(BLOCK_ROWS * TRAIL * 8);
const TRAIL_LENGTHS = reserve(BLOCK_ROWS * 4);
const ACTIVE = reserve(BLOCK_ROWS * 4);
/** What each active walk will read next. */
const NEXT = reserve(BLOCK_ROWS * 4);
const ID = reserve(MAX_ID_BYTES);

let filled: u32 = 0;

/** How many cells of the cache this thread has filled since it was last asked. */
export function takeFilled(): u32 {
  const count = filled;
  filled = 0;
  return count;
}

/** 0 if the pack has no memo. */
function memoSlot(pack: Pack, offset: u64): usize {
  return pack.memo === 0 ? 0 : pack.memo + ((offset as u32) & ((1 << pack.memoBits) - 1)) * 4;
}

function memoTag(pack: Pack, offset: u64): u32 {
  return ((offset >> pack.memoBits) as u32) << TYPE_BITS;
}

function finish(walk: u32, pack: Pack, type: u32): void {
  for (let passed: u32 = 0; passed < get(TRAIL_LENGTHS, walk); passed++) {
    const offset = getWide(TRAILS, walk * TRAIL + passed);
    store<u32>(memoSlot(pack, offset), memoTag(pack, offset) | type);
  }
  const size = getWide(SIZES, walk);
  if (size >> CELL_SIZE_BITS !== 0) return;
  const cell = ((size as u32) << TYPE_BITS) | type;
  store<u32>(get(RESULTS, walk), cell);
  if (get(CACHED, walk) === 0) return;
  store<u32>(get(CACHED, walk), cell);
  filled++;
}

/** Reads a walk's entry. Returns its type if it is a whole object, and otherwise moves the walk to its base and returns 0. */
function step(walk: u32, pack: Pack, depth: u32): u32 {
  const offset = getWide(OFFSETS, walk);
  readEntry(pack, offset);
  if (depth === 0) putWide(SIZES, walk, objectSize(pack, offset));
  const length = get(TRAIL_LENGTHS, walk);
  if (length < TRAIL && pack.memo !== 0) {
    putWide(TRAILS, walk * TRAIL + length, offset);
    put(TRAIL_LENGTHS, walk, length + 1);
  }
  if (!isDelta()) return packEntry.type;
  checkDepth(pack, offset, depth + 1);
  putWide(OFFSETS, walk, baseOffset(pack, offset));
  // An offset outside the pack could pass for one inside, in the memo.
  checkOffset(pack, getWide(OFFSETS, walk));
  return 0;
}

function packOf(walk: u32): Pack {
  return changetype<Pack>(get(PACKS, walk));
}

/** Has each active walk take a step, and returns how many go on. NEXT then has their slots in the memo. */
function stepAll(active: u32, depth: u32): u32 {
  for (let index: u32 = 0; index < active; index++)
    put(NEXT, index, addressIfReady(packOf(get(ACTIVE, index)).file, getWide(OFFSETS, get(ACTIVE, index))));
  // A delta's sizes may lie in the line after its header's.
  touchAll(NEXT, active, depth === 0 ? CACHE_LINE : 0);
  let left: u32 = 0;
  for (let index: u32 = 0; index < active; index++) {
    const walk = get(ACTIVE, index);
    const type = step(walk, packOf(walk), depth);
    if (type !== 0) finish(walk, packOf(walk), type);
    else {
      put(NEXT, left, inline.always(memoSlot(packOf(walk), getWide(OFFSETS, walk))));
      put(ACTIVE, left++, walk);
    }
  }
  return left;
}

/** Ends the walks that have come to an entry in the memo, before the pack is touched for them. Returns how many go on. */
function recallAll(active: u32): u32 {
  touchAll(NEXT, active, 0);
  let left: u32 = 0;
  for (let index: u32 = 0; index < active; index++) {
    const walk = get(ACTIVE, index);
    const slot = get(NEXT, index);
    const type: u32 = slot === 0 ? 0 : load<u32>(slot) ^ memoTag(packOf(walk), getWide(OFFSETS, walk));
    if (type - 1 < TYPE_MASK) finish(walk, packOf(walk), type);
    else put(ACTIVE, left++, walk);
  }
  return left;
}

/** Where the cache has an object's cell, or 0. Cells follow the pack's own index, so they outlive a multi-pack index. */
function cachedAt(pack: Pack, table: IdTable, position: u32): usize {
  if (pack.cells === 0) return 0;
  if (table.packCount === 0) return pack.cells + position * 4;
  copyId(table, position, ID);
  const place = findId(pack.index, ID);
  return place < 0 ? 0 : pack.cells + place * 4;
}

/** For up to a block of objects, each given by a table of a table set and a position. A table of 0 is passed over. */
export function fillCells(tables: usize, positions: usize, count: u32, results: usize): void {
  for (let row: u32 = 0; row < count; row++) {
    const table = changetype<IdTable>(get(tables, row));
    const pack = get(tables, row) === 0 ? 0 : packAt(table, get(positions, row));
    put(PACKS, row, pack);
    put(CACHED, row, pack === 0 ? 0 : cachedAt(changetype<Pack>(pack), table, get(positions, row)));
  }
  touchAll(CACHED, count, 0);
  let walks: u32 = 0;
  for (let row: u32 = 0; row < count; row++) {
    const table = changetype<IdTable>(get(tables, row));
    const cell = get(CACHED, row) === 0 ? 0 : load<u32>(get(CACHED, row));
    put(results, row, cell);
    if (cell !== 0 || get(tables, row) === 0) continue;
    if (table.offsetsAt === 0) put(results, row, readLooseCell(get(tables, row), get(positions, row), 0));
    if (get(PACKS, row) === 0) continue;
    put(NEXT, walks, addressIfReady(table.file, table.offsetsAt + get(positions, row) * table.offsetStride));
    put(RESULTS, row, results + row * 4);
    put(TRAIL_LENGTHS, row, 0);
    put(ACTIVE, walks++, row);
  }
  touchAll(NEXT, walks, 0);
  for (let index: u32 = 0; index < walks; index++) {
    const row = get(ACTIVE, index);
    putWide(OFFSETS, row, offsetAt(changetype<IdTable>(get(tables, row)), get(positions, row)));
  }
  for (let depth: u32 = 0; walks > 0; depth++) walks = recallAll(stepAll(walks, depth));
}

const ONE = reserve(12);

export function cellOf(table: usize, position: u32): u32 {
  put(ONE, 0, table);
  put(ONE, 1, position);
  fillCells(ONE, ONE + 4, 1, ONE + 8);
  return get(ONE, 2);
}
