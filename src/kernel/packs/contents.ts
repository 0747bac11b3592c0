import { reserve } from "../area";
import { get, getWide, put, putWide } from "../bytes";
import { FOUND, UNITS } from "../layout";
import { sortKeys } from "../sort";
import { unpacked } from "./base-cache";
import { readRoot, toOffset } from "./entry";
import {
  LIST_OFFSETS,
  LIST_ORDER,
  LIST_PACKS,
  LIST_PLACES,
  LIST_ROWS,
  LIST_SIZES,
  LIST_STARTS,
  LIST_STATUS,
  ROW_BITS,
} from "./layout";
import { Pack } from "./pack";
import { unpack } from "./unpack";

/** Unpacks a list of objects, each to its own place, in the order that lets deltas share their bases. */

/** Rough nanoseconds. */
const COST_OF_A_WHOLE_OBJECT: u32 = 3000;
const COST_OF_A_DELTA: u32 = 15000;
const COST_OF_A_BYTE: u32 = 3;
const OFFSET_BITS: u64 = 40;

const KEYS = reserve(LIST_ROWS * 8);
const BY_OFFSET = reserve(LIST_ROWS * 4);
const COSTS = reserve(LIST_ROWS * 4);

function packOf(list: usize, row: u32): Pack {
  return changetype<Pack>(get(list + LIST_PACKS, row));
}

function offsetOf(list: usize, row: u32): u64 {
  return toOffset(load<f64>(list + row * 8, LIST_OFFSETS));
}

/** Sorts by pack and offset, and carries a number. Bits that do not fit cost only speed. */
function keyOf(pack: Pack, offset: u64, number: u32): u64 {
  return ((((pack.id as u64) << OFFSET_BITS) ^ offset) << ROW_BITS) | number;
}

function numberAt(rank: u32): u32 {
  return (getWide(KEYS, rank) as u32) & (LIST_ROWS - 1);
}

/** Puts the rows in order and cuts that into units of about equal cost. Returns the whole cost, in microseconds. */
export function planContents(list: usize, rows: u32): f64 {
  let count: u32 = 0;
  for (let row: u32 = 0; row < rows; row++)
    if (get(list + LIST_PACKS, row) !== 0) putWide(KEYS, count++, keyOf(packOf(list, row), offsetOf(list, row), row));
  sortKeys(KEYS, count);

  let cost: u64 = 0;
  for (let rank: u32 = 0; rank < count; rank++) {
    const row = numberAt(rank);
    const root = readRoot(packOf(list, row), offsetOf(list, row));
    const fixed = root === offsetOf(list, row) ? COST_OF_A_WHOLE_OBJECT : COST_OF_A_DELTA;
    put(COSTS, row, fixed + get(list + LIST_SIZES, row) * COST_OF_A_BYTE);
    cost += get(COSTS, row);
    put(BY_OFFSET, rank, row);
    putWide(KEYS, rank, keyOf(packOf(list, row), root, rank));
  }
  sortKeys(KEYS, count);

  let unit: u32 = 0;
  let spent: u64 = 0;
  for (let rank: u32 = 0; rank < count; rank++) {
    const row = get(BY_OFFSET, numberAt(rank));
    put(list + LIST_ORDER, rank, row);
    while (cost * unit <= spent * UNITS) put(list + LIST_STARTS, unit++, rank);
    spent += get(COSTS, row);
  }
  while (unit <= (UNITS as u32)) put(list + LIST_STARTS, unit++, count);
  return (cost as f64) / 1000;
}

/** Unpacks the rows between two ranks of the order. One that is too large for the cache stays deferred. */
export function serveContents(list: usize, from: u32, to: u32, output: usize): void {
  for (let rank = from; rank < to; rank++) {
    const row = get(list + LIST_ORDER, rank);
    if (!unpack(packOf(list, row), offsetOf(list, row), true) || unpacked.size !== get(list + LIST_SIZES, row))
      continue;
    memory.copy(output + get(list + LIST_PLACES, row), unpacked.at, unpacked.size);
    store<u8>(list + row, FOUND, LIST_STATUS);
  }
}
