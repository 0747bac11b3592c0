import { append, cellAt, lengthOf } from "../columns";
import { NO_PARENT, QUEUE } from "../commits/layout";
import { takeStep } from "../effort";
import { advance, dequeue } from "./frontier";
import {
  ABOVE_PATH,
  BENEATH_PATH,
  BOUNDARY,
  EXCLUDED,
  GIVEN,
  IN_BOUNDARY,
  LEFT,
  LISTS_BOUNDARY,
  PASSED,
  REWRITES_PARENTS,
  SORTED,
  SPARSE,
  TAKEN,
  TREESAME,
} from "./layout";
import { joinsTwoLines, rewriteParents } from "./rewrite";
import { addMarks, countParents, hasMark, hasOption, isTooNew, isTooOld, marksOf, parentIn, Walk } from "./state";

/** Chooses which of a walk's commits are given. */

/** For a walk that has just been sorted: excludes what is neither above nor beneath a commit of the ancestry path. */
export function keepAncestryPath(walk: Walk): void {
  for (let place = lengthOf(walk, SORTED); place > 0; place--) {
    const node = cellAt(walk, SORTED, place - 1);
    for (let index: u32 = 0; !hasMark(walk, node, EXCLUDED) && parentIn(walk, node, index) !== NO_PARENT; index++)
      addMarks(walk, node, marksOf(walk, parentIn(walk, node, index)) & ABOVE_PATH);
  }
  for (let place: u32 = 0; place < lengthOf(walk, PASSED); place++) {
    const node = cellAt(walk, PASSED, place);
    if (!hasMark(walk, node, ABOVE_PATH | BENEATH_PATH)) addMarks(walk, node, EXCLUDED);
  }
  walk.source = PASSED;
}

/** For a settled walk: has the commits of the other side count as given. */
export function keepSide(walk: Walk, isLeft: bool): void {
  for (let place: u32 = 0; place < lengthOf(walk, PASSED); place++)
    if (hasMark(walk, cellAt(walk, PASSED, place), LEFT) !== isLeft) addMarks(walk, cellAt(walk, PASSED, place), GIVEN);
}

function isWanted(walk: Walk, node: u32): bool {
  if (hasMark(walk, node, EXCLUDED | GIVEN) || isTooNew(walk, node)) return false;
  const isSimplifiedAway = hasMark(walk, node, TREESAME) && !hasOption(walk, SPARSE);
  if (isSimplifiedAway && !(hasOption(walk, REWRITES_PARENTS) && joinsTwoLines(walk, node))) return false;
  if (walk.minParents <= 0 && walk.maxParents === Infinity) return true;
  const count = countParents(walk, node) as f64;
  return count >= walk.minParents && count <= walk.maxParents;
}

function noteBoundary(walk: Walk, node: u32): void {
  addMarks(walk, node, GIVEN);
  for (let index: u32 = 0, parent = parentIn(walk, node, 0); parent !== NO_PARENT; ) {
    if (!hasMark(walk, parent, IN_BOUNDARY)) append(walk, BOUNDARY, parent);
    addMarks(walk, parent, IN_BOUNDARY);
    parent = parentIn(walk, node, ++index);
  }
}

function hasMore(walk: Walk): bool {
  return walk.toGive > 0 && walk.position < lengthOf(walk, walk.source);
}

/** Adds to TAKEN for a slice, or until it has `most` commits. Returns whether the walk has given its last. */
export function takeCommits(walk: Walk, most: u32): bool {
  while (hasMore(walk) && lengthOf(walk, TAKEN) < most && takeStep()) {
    const node = walk.source === QUEUE ? dequeue(walk) : cellAt(walk, walk.source, walk.position++);
    if (walk.source === QUEUE) {
      if (isTooOld(walk, node)) continue;
      advance(walk, node);
    }
    if (!isWanted(walk, node)) continue;
    if (hasOption(walk, REWRITES_PARENTS) && !hasOption(walk, SPARSE)) rewriteParents(walk, node);
    if (walk.toSkip-- > 0) continue;
    walk.toGive--;
    append(walk, TAKEN, node);
    if (hasOption(walk, LISTS_BOUNDARY)) noteBoundary(walk, node);
  }
  return !hasMore(walk);
}
