import { append, cellAt, lengthOf, setLength } from "../columns";
import { NO_PARENT } from "../commits/layout";
import { isLoaded } from "../commits/loading";
import { sizeOf } from "../commits/table";
import { advance } from "./frontier";
import {
  DIFFERS_FROM_FIRST,
  EXCLUDED,
  FIRST_PARENT,
  LIMITED,
  NEW_PARENTS,
  REJUDGED,
  REWRITES_PARENTS,
  TREESAME,
  UNSORTED,
} from "./layout";
import { isRelevant } from "./simplify";
import {
  addMarks,
  countParents,
  hasMark,
  hasOption,
  marksOf,
  parentIn,
  removeMarks,
  replaceParents,
  Walk,
} from "./state";

/** Where parents are shown in a simplified history, each is replaced by the nearest ancestor that is given. */

const SEVERAL = -2;

/** NO_PARENT if no parent is relevant, and SEVERAL if more than one is. */
function relevantParent(walk: Walk, node: u32): i32 {
  let found = NO_PARENT;
  for (let index: u32 = 0; parentIn(walk, node, index) !== NO_PARENT; index++)
    if (isRelevant(walk, parentIn(walk, node, index)))
      found = found === NO_PARENT ? parentIn(walk, node, index) : SEVERAL;
  return found;
}

/** Such a merge is kept though it changed nothing. */
export function joinsTwoLines(walk: Walk, node: u32): bool {
  return relevantParent(walk, node) === SEVERAL;
}

/** NO_PARENT if the line ends first. */
function nearestGiven(walk: Walk, start: u32): i32 {
  let node = start;
  // Grafts can make a cycle.
  for (let steps: u32 = 0; steps <= sizeOf(walk.table); steps++) {
    if (!hasOption(walk, LIMITED)) advance(walk, node);
    if ((marksOf(walk, node) & (EXCLUDED | TREESAME)) !== TREESAME) return node;
    const count = isLoaded(walk.table, node) ? countParents(walk, node) : 0;
    if (count === 0) break;
    const next = count === 1 || hasOption(walk, FIRST_PARENT) ? parentIn(walk, node, 0) : relevantParent(walk, node);
    if (next < 0) return node;
    node = next;
  }
  return NO_PARENT;
}

export function rewriteParents(walk: Walk, node: u32): void {
  // The search for each may itself add to NEW_PARENTS, so they are gathered in UNSORTED, which no sorting needs by now.
  setLength(walk, UNSORTED, 0);
  let hasLostLine = false;
  for (let index: u32 = 0, count = countParents(walk, node); index < count; index++) {
    const nearest = nearestGiven(walk, parentIn(walk, node, index));
    let isNew = nearest !== NO_PARENT;
    if (!isNew) hasLostLine = true;
    for (let place: u32 = 0; isNew && place < lengthOf(walk, UNSORTED); place++)
      isNew = cellAt(walk, UNSORTED, place) !== nearest;
    if (isNew) append(walk, UNSORTED, nearest);
  }
  const count = lengthOf(walk, UNSORTED);
  for (let place: u32 = 0; place < count; place++) append(walk, NEW_PARENTS, cellAt(walk, UNSORTED, place));
  replaceParents(walk, node, lengthOf(walk, NEW_PARENTS) - count);
  if (!hasMark(walk, node, REJUDGED) || hasLostLine || count > 1) return;
  // A merge whose lines all meet is now a plain commit, to any child that skewed dates bring after it.
  if (hasMark(walk, node, DIFFERS_FROM_FIRST)) removeMarks(walk, node, TREESAME);
  else addMarks(walk, node, TREESAME);
}

/** Git forgets the parents of a commit that it has printed, which shows if skewed dates bring a child after it. */
export function forgetParents(walk: Walk, node: u32): void {
  if (hasOption(walk, REWRITES_PARENTS)) replaceParents(walk, node, lengthOf(walk, NEW_PARENTS));
}
