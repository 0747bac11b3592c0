import { keepAlive, reserve } from "../area";
import { get, getWide, put, putWide } from "../bytes";
import { touch } from "../files";
import { clearRow } from "../ids/rows";
import { copyId, IdTable, offsetAt } from "../ids/table";
import { DEFERRED, FOUND } from "../layout";
import { baseOffset, checkOffset, isDelta, readEntry } from "../packs/entry";
import { findEntry, nextEntryOffset, PackOrder, touchEntry } from "../packs/order";
import { Pack, packAt } from "../packs/pack";
import {
  BLOCK_ROWS,
  ROW_DELTA_BASES,
  ROW_DISK_SIZES,
  ROW_OFFSETS,
  ROW_PACKS,
  WANTS_DELTA_BASE,
  WANTS_DISK_SIZE,
} from "./layout";

/** Where and how the objects of a block are stored. Each step first touches what it will read, so that cache misses overlap. */

const PACKS = reserve(BLOCK_ROWS * 4);
const OFFSETS = reserve(BLOCK_ROWS * 8);

function packOf(row: u32): Pack {
  return changetype<Pack>(get(PACKS, row));
}

function orderOf(row: u32): PackOrder {
  return changetype<PackOrder>(packOf(row).order);
}

function prefetchEntries(count: u32): void {
  let sum: u32 = 0;
  for (let row: u32 = 0; row < count; row++)
    if (get(PACKS, row) !== 0) sum ^= touchEntry(orderOf(row), packOf(row), getWide(OFFSETS, row));
  keepAlive(sum);
}

function measureOnDisk(sizes: usize, count: u32, outcomes: usize): void {
  prefetchEntries(count);
  for (let row: u32 = 0; row < count; row++) {
    if (get(PACKS, row) === 0) continue;
    checkOffset(packOf(row), getWide(OFFSETS, row));
    if (findEntry(orderOf(row), packOf(row), getWide(OFFSETS, row)) < 0) put(outcomes, row, DEFERRED);
    store<f64>(sizes + row * 8, (nextEntryOffset() - getWide(OFFSETS, row)) as f64);
  }
}

function findBases(bases: usize, count: u32, outcomes: usize): void {
  let sum: u32 = 0;
  for (let row: u32 = 0; row < count; row++)
    if (get(PACKS, row) !== 0) sum ^= touch(packOf(row).file, getWide(OFFSETS, row));
  keepAlive(sum);
  for (let row: u32 = 0; row < count; row++) {
    if (get(PACKS, row) === 0) continue;
    const pack = packOf(row);
    readEntry(pack, getWide(OFFSETS, row));
    clearRow(bases + row * pack.index.words * 4, pack.index.words);
    if (isDelta()) putWide(OFFSETS, row, baseOffset(pack, getWide(OFFSETS, row)));
    else put(PACKS, row, 0);
  }
  prefetchEntries(count);
  for (let row: u32 = 0; row < count; row++) {
    if (get(PACKS, row) === 0) continue;
    const pack = packOf(row);
    const position = findEntry(orderOf(row), pack, getWide(OFFSETS, row));
    if (position < 0) put(outcomes, row, DEFERRED);
    else copyId(pack.index, position, bases + row * pack.index.words * 4);
  }
}

/** A row's object is a table and a position. One that is loose, or whose pack has no order, is deferred if that is needed. */
export function placeRows(
  chunk: usize,
  from: u32,
  count: u32,
  wants: u32,
  tables: usize,
  positions: usize,
  outcomes: usize,
): void {
  const needsOrder = (wants & (WANTS_DISK_SIZE | WANTS_DELTA_BASE)) !== 0;
  let words: u32 = 0;
  for (let row: u32 = 0; row < count; row++) {
    const table = changetype<IdTable>(get(tables, row));
    put(PACKS, row, get(tables, row) === 0 ? 0 : packAt(table, get(positions, row)));
    put(chunk + ROW_PACKS, from + row, get(PACKS, row) === 0 ? 0 : packOf(row).id);
    if (get(PACKS, row) !== 0) {
      words = table.words;
      putWide(OFFSETS, row, offsetAt(table, get(positions, row)));
      store<f64>(chunk + (from + row) * 8, getWide(OFFSETS, row) as f64, ROW_OFFSETS);
      if (packOf(row).order === 0) put(PACKS, row, 0);
    }
    if (needsOrder && get(PACKS, row) === 0 && get(outcomes, row) === FOUND) put(outcomes, row, DEFERRED);
  }
  if (wants & WANTS_DISK_SIZE) measureOnDisk(chunk + ROW_DISK_SIZES + from * 8, count, outcomes);
  if (wants & WANTS_DELTA_BASE) findBases(chunk + ROW_DELTA_BASES + from * words * 4, count, outcomes);
}
