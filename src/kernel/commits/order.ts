import { get, put } from "../bytes";
import { BROKEN, DONE, EDGES, LOAD_QUIETLY, NO_PARENT, ORDER_STACK, PAUSED, RANKED, RANKS } from "./layout";
import { loadCommit, parentOf } from "./loading";
import { clearColumn, columnOf, lengthOf, sizeOf, Table, withRoom } from "./table";

/**
 * Whole histories in an order with parents first. A commit's place is its rank, and RANKS has that plus one for each
 * node. The ranks of its parents lie in EDGES, so a question is one pass over arrays with no queue.
 *
 * Ranks are given depth first, first parent first. So each commit on the first line of the first tip reaches
 * every lower rank. Such a commit `isFull`, and a pass down that comes to one has its answer.
 */
@unmanaged
export class Ranked {
  /** Where its edges start. They end where the next rank's do. */
  start: u32;
  isFull: bool;
  node: u32;
  /** A bit for each tip of a sweep. It is zero between sweeps. */
  mask: u32;
  /** The length of the line of first parents. */
  depth: u32;
}

const RANKED_BYTES: u32 = offsetof<Ranked>();
const OPEN = -1;

export function rankedAt(table: Table, rank: u32): Ranked {
  return changetype<Ranked>(columnOf(table, RANKED) + rank * RANKED_BYTES);
}

function ranksAt(table: Table, node: u32): i32 {
  return node < lengthOf(table, RANKS) >> 2 ? get(columnOf(table, RANKS), node) : 0;
}

/** Negative for a commit that no added tip reaches. */
export function rankOf(table: Table, node: u32): i32 {
  return ranksAt(table, node) - 1;
}

export function nodeAtRank(table: Table, rank: u32): u32 {
  return rankedAt(table, rank).node;
}

export function rankedCount(table: Table): u32 {
  return table.ranked;
}

/** ORDER_STACK has a node for a commit to enter. One to leave is its complement, above the count of ranks at its entry. */
function pushStep(table: Table, value: i32): void {
  put(withRoom(table, ORDER_STACK, table.stackHeight + 1, 4), table.stackHeight++, value);
}

export function emptyOrder(table: Table): void {
  clearColumn(table, RANKS);
  table.ranked = table.stackHeight = table.deepest = 0;
  table.swept = 0;
}

/** Making an order again costs about this many steps of a sweep for each commit. */
const STEPS_TO_REPAY: u64 = 8;

/**
 * If the first tip was on a side branch, the main line is not full above it, and sweeps are long. Once they have
 * cost as much as a new order would, this starts one with the longest line, and returns true.
 */
export function improveOrder(table: Table): bool {
  if (table.swept <= table.ranked * STEPS_TO_REPAY || rankedAt(table, table.deepest).isFull) return false;
  const deepest = nodeAtRank(table, table.deepest);
  emptyOrder(table);
  pushStep(table, deepest);
  return true;
}

function enter(table: Table, node: u32): void {
  put(withRoom(table, RANKS, sizeOf(table), 4), node, OPEN);
  pushStep(table, table.ranked);
  pushStep(table, ~node);
  let low = table.stackHeight;
  for (let index: u32 = 0, parent = parentOf(table, node, 0); parent !== NO_PARENT; ) {
    if (ranksAt(table, parent) <= 0) pushStep(table, parent);
    parent = parentOf(table, node, ++index);
  }
  const stack = columnOf(table, ORDER_STACK);
  for (let high = table.stackHeight - 1; low < high; low++, high--) {
    const first = get(stack, low);
    put(stack, low, get(stack, high));
    put(stack, high, first);
  }
}

/** The ranks from `firstBeneath` on were given while this commit was open, so it reaches them. False if a parent has no rank. */
function leave(table: Table, node: u32, firstBeneath: u32): bool {
  const rank = table.ranked++;
  withRoom(table, RANKED, rank + 2, RANKED_BYTES);
  const ranked = rankedAt(table, rank);
  let at = ranked.start;
  ranked.node = node;
  ranked.depth = 0;
  ranked.isFull = firstBeneath === 0;
  for (let index: u32 = 0, parent = parentOf(table, node, 0); parent !== NO_PARENT; ) {
    const below = rankOf(table, parent);
    if (below < 0) return false;
    put(withRoom(table, EDGES, at + 1, 4), at++, below);
    if (index === 0) ranked.depth = rankedAt(table, below).depth + 1;
    if (((below + 1) as u32) >= firstBeneath && rankedAt(table, below).isFull) ranked.isFull = true;
    parent = parentOf(table, node, ++index);
  }
  rankedAt(table, rank + 1).start = at;
  put(columnOf(table, RANKS), node, rank + 1);
  if (ranked.depth > rankedAt(table, table.deepest).depth) table.deepest = rank;
  return true;
}

/**
 * Takes up to `most` steps towards adding all that a commit reaches, after whatever an earlier call left unfinished.
 * The order is BROKEN, and of no more use, if a commit is absent or they form a cycle.
 */
export function extendOrder(table: Table, tip: u32, most: u32): u32 {
  for (let steps: u32 = 0; steps < most; steps++) {
    if (table.stackHeight === 0) {
      if (rankOf(table, tip) >= 0) return DONE;
      pushStep(table, tip);
    }
    const node = get(columnOf(table, ORDER_STACK), table.stackHeight - 1) as i32;
    if (node < 0) {
      table.stackHeight -= 2;
      if (!leave(table, ~node, get(columnOf(table, ORDER_STACK), table.stackHeight))) return BROKEN;
      continue;
    }
    const known = ranksAt(table, node);
    if (known === OPEN || (known === 0 && !loadCommit(table, node, LOAD_QUIETLY, 0))) return BROKEN;
    table.stackHeight--;
    if (known === 0) enter(table, node);
  }
  return PAUSED;
}
