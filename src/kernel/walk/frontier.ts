import { append, cellAt, lengthOf, takeLast } from "../columns";
import { hasGeneration } from "../commits/graph";
import { LOAD_OR_REPORT, LOAD_OR_THROW, LOAD_PARENT, LOAD_QUIETLY, NO_PARENT } from "../commits/layout";
import { isLoaded, loadCommit } from "../commits/loading";
import { isNewer, parentOf } from "../commits/overlays";
import { pop, pushCommit, queuedAt, queueSize } from "../commits/queue";
import { takeStep } from "../effort";
import {
  ADVANCED,
  BENEATH_PATH,
  BY_GENERATION,
  EXCLUDED,
  FIRST_PARENT,
  IGNORES_ABSENT,
  LEFT,
  LIMITED,
  PASSED,
  PENDING,
  QUEUED,
  REPORTS_ABSENT,
  SEEN,
  STARTS,
  TIPS,
} from "./layout";
import { simplify } from "./simplify";
import { addMarks, hasMark, hasOption, isTooNew, isTooOld, marksOf, parentIn, removeMarks, Walk } from "./state";

/** The commits that wait their turn in a walk, newest first, and how exclusion passes down among them. */

/**
 * Once only excluded commits wait, git takes this many more in case dates are skewed, and stops. A longer
 * skew can leave an excluded commit in its answer. Since the promise is git's answer, the same holds here.
 */
const STEPS_FOR_SKEW: u32 = 5;

function howToLoad(walk: Walk, usual: u32): u32 {
  return hasOption(walk, REPORTS_ABSENT) ? LOAD_OR_REPORT : hasOption(walk, IGNORES_ABSENT) ? LOAD_QUIETLY : usual;
}

/** False if it has been in the queue before. */
function enqueue(walk: Walk, node: u32): bool {
  const marks = marksOf(walk, node);
  if (marks & SEEN) return false;
  addMarks(walk, node, SEEN | QUEUED);
  if (!(marks & EXCLUDED)) walk.includedWaiting++;
  pushCommit(walk, node, hasOption(walk, BY_GENERATION));
  return true;
}

export function dequeue(walk: Walk): u32 {
  const node = pop(walk);
  removeMarks(walk, node, QUEUED);
  if (!hasMark(walk, node, EXCLUDED)) walk.includedWaiting--;
  return node;
}

/** False if it was excluded already. */
function exclude(walk: Walk, node: u32): bool {
  const marks = marksOf(walk, node);
  if (marks & EXCLUDED) return false;
  if (marks & QUEUED) walk.includedWaiting--;
  addMarks(walk, node, EXCLUDED);
  return true;
}

/** Reaches as far down as commits are loaded, with PENDING as its stack. The walk carries the mark the rest of the way. */
function excludeAncestors(walk: Walk, start: u32): void {
  for (let node = start; ; node = takeLast(walk, PENDING)) {
    for (let index: u32 = 0, parent = parentIn(walk, node, 0); parent !== NO_PARENT; ) {
      if (exclude(walk, parent) && isLoaded(walk.table, parent)) append(walk, PENDING, parent);
      parent = parentIn(walk, node, ++index);
    }
    if (lengthOf(walk, PENDING) === 0) return;
  }
}

function advanceExcluded(walk: Walk, node: u32): void {
  const table = walk.table;
  for (let index: u32 = 0, parent = parentOf(table, node, 0); parent !== NO_PARENT; ) {
    exclude(walk, parent);
    if (loadCommit(table, parent, LOAD_QUIETLY, 0)) {
      excludeAncestors(walk, parent);
      enqueue(walk, parent);
    }
    parent = parentOf(table, node, ++index);
  }
}

/** Puts a commit's parents in the queue. The rewriting of parents may have this done before the commit's turn. */
export function advance(walk: Walk, node: u32): void {
  const marks = marksOf(walk, node);
  if (walk.paths !== 0) {
    if (marks & ADVANCED) return;
    addMarks(walk, node, ADVANCED);
    if (!(marks & EXCLUDED)) simplify(walk, node);
    if (!isLoaded(walk.table, node)) return;
  }
  if (marks & EXCLUDED) {
    advanceExcluded(walk, node);
    return;
  }
  for (let index: u32 = 0, parent = parentIn(walk, node, 0); parent !== NO_PARENT; ) {
    if (loadCommit(walk.table, parent, howToLoad(walk, LOAD_PARENT), node)) {
      addMarks(walk, parent, marks & (LEFT | BENEATH_PATH));
      enqueue(walk, parent);
    }
    parent = hasOption(walk, FIRST_PARENT) ? NO_PARENT : parentIn(walk, node, ++index);
  }
}

/** Works for a slice, and returns whether every tip is in the queue. All are loaded first, since exclusion passes through what is. */
export function queueTips(walk: Walk): bool {
  const count = lengthOf(walk, TIPS);
  const how = howToLoad(walk, LOAD_OR_THROW);
  while (walk.loadedTips < count && takeStep()) loadCommit(walk.table, cellAt(walk, TIPS, walk.loadedTips++), how, 0);
  while (walk.queuedTips < count && takeStep()) {
    const node = cellAt(walk, TIPS, walk.queuedTips++);
    if (hasMark(walk, node, EXCLUDED)) excludeAncestors(walk, node);
    if (isLoaded(walk.table, node) && enqueue(walk, node)) append(walk, STARTS, node);
  }
  return walk.queuedTips === count;
}

/** Whether a commit that waits could yet be given, or exclude one that has been passed. */
function mayStillMatter(walk: Walk): bool {
  if (walk.includedWaiting > 0 || queueSize(walk) === 0) return walk.includedWaiting > 0;
  const first = queuedAt(walk, 1);
  if (hasOption(walk, BY_GENERATION) && !hasGeneration(walk.table, first)) return true;
  const passed = lengthOf(walk, PASSED);
  return passed > 0 && !isNewer(walk.table, cellAt(walk, PASSED, passed - 1), first);
}

/** Works for a slice, and returns whether the walk has run to its end. Commits are then given from PASSED. */
export function settle(walk: Walk): bool {
  while (queueSize(walk) > 0 && walk.idleSteps < STEPS_FOR_SKEW) {
    if (!takeStep()) return false;
    const node = dequeue(walk);
    if (isTooOld(walk, node)) addMarks(walk, node, EXCLUDED);
    advance(walk, node);
    if (hasMark(walk, node, EXCLUDED)) walk.idleSteps = mayStillMatter(walk) ? 0 : walk.idleSteps + 1;
    else if (!hasOption(walk, LIMITED) || !isTooNew(walk, node)) append(walk, PASSED, node);
  }
  walk.source = PASSED;
  return true;
}
