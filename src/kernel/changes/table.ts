import { reserve } from "../area";
import { get, put } from "../bytes";
import { append, Columns, cellAt, lengthOf, setCell } from "../columns";
import { NO_PARENT } from "../commits/layout";
import { copyNodeTree } from "../commits/overlays";
import { Table } from "../commits/table";
import { STEPS_TO_INFLATE, spend } from "../effort";
import { copyRow } from "../ids/rows";
import { askOfChanges } from "../imports";
import { keyAt, keyOf, keyValue, setKeyValue, unlistedKey } from "../keys";
import { MAX_ID_BYTES } from "../layout";
import { compareTrees, idOf, modeOf } from "../trees/compare";
import { AFTER, BEFORE, MODE_TREE, MODES, PATH, PATH_LENGTH, PROBLEM, STRIDE } from "../trees/layout";
import {
  COMPARE,
  COMPARISON_END,
  COMPARISONS,
  EMPTY,
  NAMES,
  NEXT_COMPARISON,
  OBJECTS,
  OTHER_TREE,
  ROOTS,
} from "./layout";

/**
 * The entries in which pairs of trees differ, one level at a time. Trees never change, so questions about any paths
 * share these, and a second question over the same commits reads only the subtrees that are new to it.
 *
 * The value of a tree in OBJECTS is the place of its latest comparison, plus one. ROOTS has each node's tree, plus one.
 */
@unmanaged
export class DiffTable extends Columns {
  commits: Table;
}

const ID = reserve(MAX_ID_BYTES);

export function objectKey(diffs: DiffTable, id: usize): u32 {
  return keyOf(diffs, OBJECTS, id, diffs.commits.words * 4);
}

/** For a table that has no objects yet. */
export function initDiffs(diffs: DiffTable, commits: Table, emptyTree: usize): void {
  diffs.commits = commits;
  objectKey(diffs, emptyTree);
}

/** The tree of a loaded commit, or for NO_PARENT the empty tree. */
export function rootOf(diffs: DiffTable, node: i32): u32 {
  if (node === NO_PARENT) return EMPTY;
  if (cellAt(diffs, ROOTS, node) === 0) {
    copyNodeTree(diffs.commits, node, ID);
    setCell(diffs, ROOTS, node, objectKey(diffs, ID) + 1);
  }
  return cellAt(diffs, ROOTS, node) - 1;
}

/** The tree with which a comparison is kept. Every deleted folder is compared with the empty tree, so that is never the one. */
function keeperOf(before: u32, after: u32): u32 {
  return after === EMPTY ? before : after;
}

/** Where the comparison of two trees starts, or -1 if they have not been compared. */
export function findComparison(diffs: DiffTable, before: u32, after: u32): i32 {
  const other = after === EMPTY ? u32.MAX_VALUE : before;
  let at = (keyValue(diffs, OBJECTS, keeperOf(before, after)) as i32) - 1;
  while (at >= 0 && cellAt(diffs, COMPARISONS, at + OTHER_TREE) !== other)
    at = cellAt(diffs, COMPARISONS, at + NEXT_COMPARISON) - 1;
  return at;
}

function nameSide(diffs: DiffTable, difference: usize, side: u32, tree: u32): void {
  put(difference, MODES + side, tree === EMPTY ? 0 : MODE_TREE);
  copyRow(idOf(difference, side), keyAt(diffs, OBJECTS, tree), diffs.commits.words);
}

/** Only trees are ever looked for, so two keys of one blob differ. */
function keyOfSide(diffs: DiffTable, difference: usize, side: u32): u32 {
  const mode = modeOf(difference, side);
  if (mode === MODE_TREE) return objectKey(diffs, idOf(difference, side));
  return mode === 0 ? EMPTY : unlistedKey(diffs, OBJECTS, idOf(difference, side), diffs.commits.words * 4);
}

/**
 * Compares two trees in the room from `stack` up to `limit`. Returns 0 if that is too little. Otherwise it returns the
 * difference that ends the comparison, and unless that has a problem the comparison is now in the table.
 */
export function addComparison(
  diffs: DiffTable,
  tables: usize,
  before: u32,
  after: u32,
  depth: u32,
  stack: usize,
  limit: usize,
): usize {
  nameSide(diffs, stack, BEFORE, before);
  nameSide(diffs, stack, AFTER, after);
  put(stack, PATH_LENGTH, 0);
  const first = stack + PATH * 4;
  const end = compareTrees(tables, diffs.commits.words, stack, depth, first, limit);
  if (end === 0) return 0;
  const last = end - PATH * 4;
  if (get(last, PROBLEM) !== 0) return last;
  const start = lengthOf(diffs, COMPARISONS);
  append(diffs, COMPARISONS, after === EMPTY ? u32.MAX_VALUE : before);
  append(diffs, COMPARISONS, keyValue(diffs, OBJECTS, keeperOf(before, after)));
  append(diffs, COMPARISONS, 0);
  for (let at = first; at < last; at += get(at, STRIDE) * 4) {
    append(diffs, COMPARISONS, keyOf(diffs, NAMES, at + PATH * 4, get(at, PATH_LENGTH)));
    for (let side: u32 = 0; side < 2; side++) append(diffs, COMPARISONS, modeOf(at, side));
    for (let side: u32 = 0; side < 2; side++) append(diffs, COMPARISONS, keyOfSide(diffs, at, side));
  }
  setCell(diffs, COMPARISONS, start + COMPARISON_END, lengthOf(diffs, COMPARISONS));
  setKeyValue(diffs, OBJECTS, keeperOf(before, after), start + 1);
  return last;
}

/** As with commits, new trees are read by way of the host, which can try another copy of one that is damaged. */
export function comparisonOf(diffs: DiffTable, before: u32, after: u32, depth: u32): u32 {
  const known = findComparison(diffs, before, after);
  if (known >= 0) return known;
  spend(2 * STEPS_TO_INFLATE);
  return askOfChanges(COMPARE + depth, before, after);
}
