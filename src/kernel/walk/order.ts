import { append, cellAt, clearColumn, columnOf, lengthOf, setCell, setLength } from "../columns";
import { NO_PARENT, QUEUE } from "../commits/layout";
import { isLoaded } from "../commits/loading";
import { dateOf } from "../commits/overlays";
import { pop, push, queueSize } from "../commits/queue";
import { takeStep } from "../effort";
import { bump } from "../sort";
import {
  BOUNDARY,
  BY_GENERATION,
  CHILD_COUNTS,
  EXCLUDED,
  GIVEN,
  LIMITED,
  PASSED,
  SORTED,
  STARTS,
  UNSORTED,
} from "./layout";
import { hasMark, hasOption, isTooOld, parentIn, Walk } from "./state";

/**
 * Puts a walk's commits in order, in SORTED. In a topological sort, CHILD_COUNTS has for each commit one more than its
 * children that are still to come, and 0 for a commit that is not being sorted.
 */

function beginOrder(walk: Walk): void {
  setLength(walk, QUEUE, 0);
  setLength(walk, SORTED, 0);
  walk.source = SORTED;
  walk.position = 0;
}

/** Lists the tips and nothing else, newest first or as they came. */
export function listTips(walk: Walk, byDate: bool): void {
  beginOrder(walk);
  for (let place: u32 = 0; place < lengthOf(walk, STARTS); place++) {
    const node = cellAt(walk, STARTS, place);
    if (hasOption(walk, LIMITED) || !isTooOld(walk, node)) push(walk, node, 0, byDate ? dateOf(walk.table, node) : 0);
  }
  while (queueSize(walk) > 0) append(walk, SORTED, pop(walk));
}

/** A commit that is not loaded counts as a root. */
function parentToSort(walk: Walk, node: u32, index: u32, firstOnly: bool): i32 {
  return (firstOnly && index > 0) || !isLoaded(walk.table, node) ? NO_PARENT : parentIn(walk, node, index);
}

/** Lists the commits of a column that have none of the marks `unwanted`, and that are not in UNSORTED yet. */
function gather(walk: Walk, column: u32, unwanted: u32, isBackward: bool): void {
  for (let place: u32 = 0, count = lengthOf(walk, column); place < count; place++) {
    const node = cellAt(walk, column, isBackward ? count - 1 - place : place);
    if (hasMark(walk, node, unwanted) || cellAt(walk, CHILD_COUNTS, node) !== 0) continue;
    setCell(walk, CHILD_COUNTS, node, 1);
    append(walk, UNSORTED, node);
  }
}

/** Begins to sort the commits that were passed, or else the boundary. */
export function beginSort(walk: Walk, isBoundary: bool, byDate: bool, firstOnly: bool): void {
  clearColumn(walk, CHILD_COUNTS);
  setLength(walk, UNSORTED, 0);
  if (isBoundary) gather(walk, BOUNDARY, GIVEN, true);
  else if (hasOption(walk, BY_GENERATION)) {
    listTips(walk, true);
    gather(walk, SORTED, EXCLUDED, false);
    gather(walk, PASSED, EXCLUDED, false);
  } else gather(walk, PASSED, 0, false);
  beginOrder(walk);
  for (let place: u32 = 0; place < lengthOf(walk, UNSORTED); place++) {
    const node = cellAt(walk, UNSORTED, place);
    for (let index: u32 = 0, parent = parentToSort(walk, node, 0, firstOnly); parent !== NO_PARENT; ) {
      if (cellAt(walk, CHILD_COUNTS, parent) > 0) bump(columnOf(walk, CHILD_COUNTS), parent);
      parent = parentToSort(walk, node, ++index, firstOnly);
    }
  }
  for (let place: u32 = 0; place < lengthOf(walk, UNSORTED); place++) {
    const node = cellAt(walk, UNSORTED, place);
    if (cellAt(walk, CHILD_COUNTS, node) === 1) push(walk, node, 0, byDate ? dateOf(walk.table, node) : 0);
  }
}

/**
 * Sorts for a slice, and returns whether every commit is now after its children. Of those that are ready it takes the
 * newest, or else the one that became ready last, which keeps each line of history together.
 */
export function sortOn(walk: Walk, byDate: bool, firstOnly: bool): bool {
  while (queueSize(walk) > 0 && takeStep()) {
    const node = pop(walk);
    append(walk, SORTED, node);
    for (let index: u32 = 0, parent = parentToSort(walk, node, 0, firstOnly); parent !== NO_PARENT; ) {
      const count = cellAt(walk, CHILD_COUNTS, parent);
      if (count > 0) setCell(walk, CHILD_COUNTS, parent, count - 1);
      if (count === 2) push(walk, parent, 0, byDate ? dateOf(walk.table, parent) : walk.arrivals);
      parent = parentToSort(walk, node, ++index, firstOnly);
    }
  }
  return queueSize(walk) === 0;
}
