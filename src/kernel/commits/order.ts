import { put } from "../bytes";
import { append, cellAt, columnOf, lengthOf, setCell, takeLast, withRoom } from "../columns";
import { takeStep } from "../effort";
import { EDGES, LOAD_QUIETLY, NO_PARENT, ORDER_STACK, RANKED, RANKS } from "./layout";
import { loadCommit } from "./loading";
import { listParents, parentOf } from "./overlays";
import { Table } from "./table";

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
}

const RANKED_BYTES: u32 = offsetof<Ranked>();
const OPEN = -1;

export function rankedAt(table: Table, rank: u32): Ranked {
  return changetype<Ranked>(columnOf(table.view, RANKED) + rank * RANKED_BYTES);
}

function ranksAt(table: Table, node: u32): i32 {
  return cellAt(table.view, RANKS, node);
}

/** Negative for a commit that no added tip reaches. */
export function rankOf(table: Table, node: u32): i32 {
  return ranksAt(table, node) - 1;
}

export function nodeAtRank(table: Table, rank: u32): u32 {
  return rankedAt(table, rank).node;
}

export function rankedCount(table: Table): u32 {
  return table.view.ranked;
}

/** ORDER_STACK has a node for a commit to enter. One to leave is its complement, above the count of ranks at its entry. */
function enter(table: Table, node: u32): void {
  setCell(table.view, RANKS, node, OPEN);
  append(table.view, ORDER_STACK, table.view.ranked);
  append(table.view, ORDER_STACK, ~node);
  // The first parent is to come off the stack first.
  for (let count = listParents(table, node, 0, 0); count > 0; count--) {
    const parent = parentOf(table, node, count - 1);
    if (ranksAt(table, parent) <= 0) append(table.view, ORDER_STACK, parent);
  }
}

/** The ranks from `firstBeneath` on were given while this commit was open, so it reaches them. False if a parent has no rank. */
function leave(table: Table, node: u32, firstBeneath: u32): bool {
  const rank = table.view.ranked++;
  withRoom(table.view, RANKED, rank + 2, RANKED_BYTES);
  const ranked = rankedAt(table, rank);
  let at = ranked.start;
  ranked.node = node;
  ranked.isFull = firstBeneath === 0;
  for (let index: u32 = 0, parent = parentOf(table, node, 0); parent !== NO_PARENT; ) {
    const below = rankOf(table, parent);
    if (below < 0) return false;
    setCell(table.view, EDGES, at++, below);
    if (((below + 1) as u32) >= firstBeneath && rankedAt(table, below).isFull) ranked.isFull = true;
    parent = parentOf(table, node, ++index);
  }
  rankedAt(table, rank + 1).start = at;
  put(columnOf(table.view, RANKS), node, rank + 1);
  return true;
}

/**
 * Works for a slice towards adding all that a commit reaches, after whatever an earlier call left unfinished.
 * False, and the order is of no more use, if a commit is absent or they form a cycle.
 */
export function extendOrder(table: Table, tip: u32): bool {
  while (takeStep()) {
    if (lengthOf(table.view, ORDER_STACK) === 0 && rankOf(table, tip) >= 0) break;
    const node = (lengthOf(table.view, ORDER_STACK) === 0 ? tip : takeLast(table.view, ORDER_STACK)) as i32;
    if (node < 0) {
      if (!leave(table, ~node, takeLast(table.view, ORDER_STACK))) return false;
    } else if (ranksAt(table, node) <= 0) {
      if (ranksAt(table, node) === OPEN || !loadCommit(table, node, LOAD_QUIETLY, 0)) return false;
      enter(table, node);
    }
  }
  return true;
}
