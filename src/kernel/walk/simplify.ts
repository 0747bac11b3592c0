import { differs, PathFilter } from "../changes/filter";
import { append, cellAt, lengthOf, setLength } from "../columns";
import { isInGraph } from "../commits/graph";
import { LOAD_TO_SIMPLIFY, NO_PARENT } from "../commits/layout";
import { isLoaded, loadCommit } from "../commits/loading";
import {
  BOTTOM,
  DIFFERS_FROM_FIRST,
  EXCLUDED,
  FIRST_PARENT,
  FULL_HISTORY,
  MERGES,
  NEW_PARENTS,
  REJUDGED,
  SPARSE,
  TREESAME,
} from "./layout";
import { addMarks, countParents, hasOption, marksOf, parentIn, replaceParents, Walk } from "./state";

/**
 * History as it looks when only some paths matter: see "History Simplification" in git-rev-list(1). A commit that
 * is of no interest is marked TREESAME, and a merge may lose parents, after which the walk must not see them.
 *
 * In a full history, MERGES lists each merge, and after it for each parent whether the two differ.
 */

/** An excluded commit is irrelevant, unless it was named. */
export function isRelevant(walk: Walk, node: u32): bool {
  return (marksOf(walk, node) & (EXCLUDED | BOTTOM)) !== EXCLUDED;
}

function differsFrom(walk: Walk, node: u32, parent: i32, isFirst: bool): bool {
  if (parent !== NO_PARENT) loadCommit(walk.table, parent, LOAD_TO_SIMPLIFY, node);
  return differs(changetype<PathFilter>(walk.paths), node, parent, isFirst);
}

/** Judges the merge at a place in MERGES, and returns the next place. Irrelevant parents count only where there is no other. */
function judgeMerge(walk: Walk, place: u32): u32 {
  const node = cellAt(walk, MERGES, place);
  // With `--first-parent`, git still counts the second parent among the relevant.
  const count: u32 = hasOption(walk, FIRST_PARENT) ? 2 : countParents(walk, node);
  let hasRelevant = false;
  let differsFromAny = false;
  let differsFromRelevant = false;
  for (let index: u32 = 0; index < count; index++) {
    const isDifferent = place + 1 + index < lengthOf(walk, MERGES) && cellAt(walk, MERGES, place + 1 + index) !== 0;
    if (isDifferent) differsFromAny = true;
    if (!isRelevant(walk, parentIn(walk, node, index))) continue;
    hasRelevant = true;
    if (isDifferent) differsFromRelevant = true;
  }
  if (!(hasRelevant ? differsFromRelevant : differsFromAny)) addMarks(walk, node, TREESAME);
  return place + 1 + count;
}

function simplifyMerge(walk: Walk, node: u32, count: u32): void {
  const place = lengthOf(walk, MERGES);
  append(walk, MERGES, node);
  for (let index: u32 = 0; index < count; index++) {
    const parent = parentIn(walk, node, index);
    const isDifferent = differsFrom(walk, node, parent, index === 0);
    append(walk, MERGES, isDifferent ? 1 : 0);
    if (isDifferent || hasOption(walk, FULL_HISTORY) || !isRelevant(walk, parent)) continue;
    // This parent explains the merge, so the others are not followed.
    append(walk, NEW_PARENTS, parent);
    replaceParents(walk, node, lengthOf(walk, NEW_PARENTS) - 1);
    addMarks(walk, node, TREESAME);
    setLength(walk, MERGES, place);
    return;
  }
  judgeMerge(walk, place);
  if (!hasOption(walk, FULL_HISTORY) || hasOption(walk, SPARSE | FIRST_PARENT)) setLength(walk, MERGES, place);
}

/** Compares an included commit with its parents, as the walk comes to it. */
export function simplify(walk: Walk, node: u32): void {
  if (!isLoaded(walk.table, node)) {
    // With `--first-parent` git never parses another parent. If a commit-graph has its tree, it passes for a root.
    if (isInGraph(walk.table, node) && !differsFrom(walk, node, NO_PARENT, false)) addMarks(walk, node, TREESAME);
    return;
  }
  const count = countParents(walk, node);
  if (count > 1) simplifyMerge(walk, node, hasOption(walk, FIRST_PARENT) ? 1 : count);
  else if (count === 1 && hasOption(walk, SPARSE)) return;
  else if (!differsFrom(walk, node, parentIn(walk, node, 0), count === 1)) addMarks(walk, node, TREESAME);
}

/** For a settled walk: judges merges again, now that it is known which parents are excluded. */
export function rejudgeMerges(walk: Walk): void {
  for (let place: u32 = 0; place < lengthOf(walk, MERGES); place = judgeMerge(walk, place))
    addMarks(
      walk,
      cellAt(walk, MERGES, place),
      cellAt(walk, MERGES, place + 1) ? REJUDGED | DIFFERS_FROM_FIRST : REJUDGED,
    );
}
