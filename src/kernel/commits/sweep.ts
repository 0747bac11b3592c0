import { reserve } from "../area";
import { get, put } from "../bytes";
import { columnOf, withRoom } from "../columns";
import { EDGES, EXCHANGE, REACHED_BLOCKS, TIPS_FOR_A_SWEEP } from "./layout";
import { rankedAt } from "./order";
import { Table } from "./table";

/**
 * Passes over the order. A sweep visits what its tips reach, downward, with a bit for each tip. A bit goes no further
 * than a full commit. A set of ranks is a list of bounds: the end and then the start of each run, from the highest down.
 */

/** Sweeps skip blocks of this many ranks that nothing has reached. REACHED_BLOCKS is all zeros between sweeps. */
const BLOCK_BITS = 7;
const BLOCK_MASK = (1 << BLOCK_BITS) - 1;

/** Of the present sweep: the bits that have met no full commit, and those of the rank that was visited last. */
let live: u32 = 0;
let visited: u32 = 0;

function reachRank(table: Table, rank: u32, mask: u32): void {
  rankedAt(table, rank).mask |= mask;
  store<u8>(columnOf(table.view, REACHED_BLOCKS) + (rank >> BLOCK_BITS), 1);
}

/** Starts from the ranks that EXCHANGE lists, and returns the highest. */
function beginSweep(table: Table, tips: u32, areApart: bool): i32 {
  withRoom(table.view, REACHED_BLOCKS, (table.view.ranked >> BLOCK_BITS) + 1, 1);
  live = ~0;
  let highest = -1;
  for (let tip: u32 = 0; tip < tips; tip++) {
    const rank = get(columnOf(table, EXCHANGE), tip);
    reachRank(table, rank, areApart ? 1 << tip : 1);
    highest = max<i32>(highest, rank);
  }
  return highest;
}

/** Visits the first rank from `from` down that is reached, and returns it, or -1. */
function visitNext(table: Table, from: i32): i32 {
  for (let rank = from; rank >= 0; rank--) {
    const block = columnOf(table.view, REACHED_BLOCKS) + (rank >> BLOCK_BITS);
    if (load<u8>(block) === 0) {
      rank &= ~BLOCK_MASK;
      continue;
    }
    if ((rank & BLOCK_MASK) === 0) store<u8>(block, 0);
    const ranked = rankedAt(table, rank);
    visited = ranked.mask & live;
    ranked.mask = 0;
    if (visited === 0) continue;
    if (ranked.isFull) live &= ~visited;
    else
      for (let at = ranked.start, end = rankedAt(table, rank + 1).start; at < end; at++)
        reachRank(table, get(columnOf(table.view, EDGES), at), visited);
    return rank;
  }
  return -1;
}

/** Replaces the ranks that EXCHANGE lists by the set of all that they reach, and returns how many bounds it has. */
export function listReach(table: Table, tips: u32): u32 {
  // Taken beforehand, since a sweep that failed halfway would leave bits behind.
  const bounds = withRoom(table, EXCHANGE, table.view.ranked + 2, 4);
  let count: u32 = 0;
  for (let rank = visitNext(table, beginSweep(table, tips, false)); rank >= 0; rank = visitNext(table, rank - 1)) {
    if (count === 0 || get(bounds, count - 1) !== ((rank + 1) as u32)) {
      put(bounds, count, rank + 1);
      count += 2;
    }
    put(bounds, count - 1, rankedAt(table, rank).isFull ? 0 : rank);
  }
  return count;
}

const COUNTS = reserve(TIPS_FOR_A_SWEEP * 8);

function credit(mask: u32, all: u32, shared: u32): void {
  for (let left = mask; left !== 0; left &= left - 1) {
    const at = COUNTS + ctz(left) * 8;
    put(at, 0, get(at, 0) + all);
    put(at, 1, get(at, 1) + shared);
  }
}

/**
 * EXCHANGE lists up to TIPS_FOR_A_SWEEP ranks, and then a set of `size` members with two zeros after it. Leaves there,
 * for each tip, how many commits it reaches and how many of those the set has.
 */
export function measureReach(table: Table, tips: u32, size: u32): void {
  memory.fill(COUNTS, 0, tips * 8);
  let run = withRoom(table, EXCHANGE, tips, 8) + tips * 4;
  let notPassed = size;
  // Neighbours are mostly reached by the same tips, so they are counted together.
  let mask: u32 = 0;
  let all: u32 = 0;
  let shared: u32 = 0;
  for (let rank = visitNext(table, beginSweep(table, tips, true)); rank >= 0; rank = visitNext(table, rank - 1)) {
    for (; get(run, 1) > (rank as u32); run += 8) notPassed -= get(run, 0) - get(run, 1);
    const above = (get(run, 0) as i32) - rank - 1;
    if (rankedAt(table, rank).isFull) {
      credit(visited, rank + 1, notPassed - max(0, above));
      continue;
    }
    if (visited !== mask) {
      credit(mask, all, shared);
      mask = visited;
      all = shared = 0;
    }
    all++;
    if (above >= 0) shared++;
  }
  credit(mask, all, shared);
  memory.copy(columnOf(table, EXCHANGE), COUNTS, tips * 8);
}

/** Leaves in EXCHANGE a byte for each rank from `bottom` on, which is 1 if it reaches that one. */
export function markAbove(table: Table, bottom: u32): void {
  const marks = withRoom(table, EXCHANGE, table.view.ranked - bottom, 1) - bottom;
  const edges = columnOf(table.view, EDGES);
  store<u8>(marks + bottom, 1);
  for (let rank = bottom + 1; rank < table.view.ranked; rank++) {
    let isAbove: u8 = 0;
    for (let at = rankedAt(table, rank).start, end = rankedAt(table, rank + 1).start; at < end; at++)
      if (get(edges, at) >= bottom) isAbove |= load<u8>(marks + get(edges, at));
    store<u8>(marks + rank, isAbove);
  }
}
