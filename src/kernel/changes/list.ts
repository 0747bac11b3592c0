import { give } from "../area";
import { copyLoosely, get, put } from "../bytes";
import { append, bytesOf, cellAt, columnOf, extend, lengthOf, setLength, withRoom } from "../columns";
import { NO_PARENT } from "../commits/layout";
import { isLoaded } from "../commits/loading";
import { copyNodeTree, parentOf } from "../commits/overlays";
import { STEPS_TO_INFLATE, spend, takeStep } from "../effort";
import { writeHex } from "../ids/hex";
import { compareRows, WORD_DIGITS } from "../ids/rows";
import { keyOf } from "../keys";
import { compareTrees, idOf, modeOf } from "../trees/compare";
import { AFTER, BEFORE, MODE_TREE, MODES, PATH, PATH_LENGTH, PROBLEM, STRIDE } from "../trees/layout";
import { PathFilter, scopeOf } from "./filter";
import {
  CHANGE_DIGITS,
  CHANGE_ENDS,
  CHANGE_PATHS,
  CHANGE_ROWS,
  CUT_SHORT_AT,
  FAULTY_TREES,
  LIST_STACK,
  LISTED_COMMITS,
  LISTS,
  NAMES,
  NOTHING,
  WHOLE,
} from "./layout";

/**
 * Lists the selected files that some commits have changed. The rows, paths and digits are as a walk down two trees
 * writes them. LIST_STACK has the comparisons of the open folders, after a difference that names the top trees. It can
 * move as it grows, so a difference is known by its place there.
 */

const HEAD_BYTES: u32 = PATH * 4;

function differenceAt(filter: PathFilter, place: u32): usize {
  return columnOf(filter, LIST_STACK) + place;
}

/** Each side is judged by its own mode, which matters for a submodule that is named with a slash. */
function listFile(filter: PathFilter, difference: usize, name: u32, scope: u32): void {
  const words = filter.diffs.commits.words;
  const hasBefore = scopeOf(filter, scope, name, modeOf(difference, BEFORE)) !== NOTHING;
  const hasAfter = scopeOf(filter, scope, name, modeOf(difference, AFTER)) !== NOTHING;
  if (!hasBefore && !hasAfter) return;
  for (let side: u32 = 0; side < 2; side++) {
    const isSelected = side === BEFORE ? hasBefore : hasAfter;
    append(filter, CHANGE_ROWS, isSelected ? modeOf(difference, side) : 0);
    if (isSelected) writeHex(extend(filter, CHANGE_DIGITS, words * WORD_DIGITS), idOf(difference, side), words);
  }
  const length = get(difference, PATH_LENGTH);
  copyLoosely(extend(filter, CHANGE_PATHS, length), difference + HEAD_BYTES, length);
  append(filter, CHANGE_ROWS, lengthOf(filter, CHANGE_PATHS));
  spend(1);
}

/** Compares the trees that the difference at `parent` names, into the stack from `start` on. Returns where that ends. */
function compareAt(filter: PathFilter, tables: usize, parent: u32, start: u32, depth: u32): u32 {
  spend(STEPS_TO_INFLATE);
  while (true) {
    const stack = columnOf(filter, LIST_STACK);
    const room = bytesOf(filter, LIST_STACK);
    const end = compareTrees(tables, filter.diffs.commits.words, stack + parent, depth, stack + start, stack + room);
    if (end !== 0) return (end - stack) as u32;
    withRoom(filter, LIST_STACK, room, 2);
  }
}

/** False if a tree is malformed. */
function listFolder(filter: PathFilter, tables: usize, parent: u32, start: u32, scope: u32, depth: u32): bool {
  if (scope === NOTHING) return true;
  const end = compareAt(filter, tables, parent, start, depth);
  const last = end - HEAD_BYTES;
  if (get(differenceAt(filter, last), PROBLEM) !== 0) {
    give(FAULTY_TREES, parent / 4);
    give(CUT_SHORT_AT, last / 4);
    return false;
  }
  const folder = get(differenceAt(filter, parent), PATH_LENGTH);
  const nameAt: u32 = folder === 0 ? 0 : folder + 1;
  for (let place = start; place < last; place += get(differenceAt(filter, place), STRIDE) * 4) {
    const difference = differenceAt(filter, place);
    const length = get(difference, PATH_LENGTH) - nameAt;
    const name = scope === WHOLE ? 0 : keyOf(filter.diffs, NAMES, difference + HEAD_BYTES + nameAt, length);
    if ((modeOf(difference, BEFORE) | modeOf(difference, AFTER)) !== MODE_TREE)
      listFile(filter, difference, name, scope);
    else if (!listFolder(filter, tables, place, end, scopeOf(filter, scope, name, MODE_TREE), depth + 1)) return false;
  }
  return true;
}

function listCommit(filter: PathFilter, tables: usize, node: u32, parent: i32): bool {
  const table = filter.diffs.commits;
  const top = withRoom(filter, LIST_STACK, HEAD_BYTES, 1);
  put(top, MODES + BEFORE, parent === NO_PARENT ? 0 : MODE_TREE);
  put(top, MODES + AFTER, MODE_TREE);
  put(top, PATH_LENGTH, 0);
  copyNodeTree(table, node, idOf(top, AFTER));
  if (parent !== NO_PARENT) copyNodeTree(table, parent, idOf(top, BEFORE));
  const isSame = parent !== NO_PARENT && compareRows(idOf(top, BEFORE), idOf(top, AFTER), table.words) === 0;
  return isSame || listFolder(filter, tables, 0, HEAD_BYTES, filter.top, 0);
}

/**
 * Goes on through LISTED_COMMITS for a slice, each against its parent of that index, and stops at one whose parent is
 * not loaded. False if a tree is malformed. CHANGE_ENDS has the lengths of the three lists after each commit, so the
 * call can be made again after an error, and goes on from the last whole commit.
 */
export function listChanges(filter: PathFilter, tables: usize, index: u32): bool {
  const table = filter.diffs.commits;
  for (let done = lengthOf(filter, CHANGE_ENDS) / LISTS; done < lengthOf(filter, LISTED_COMMITS); done++) {
    const node = cellAt(filter, LISTED_COMMITS, done);
    const parent = parentOf(table, node, index);
    if (done > 0 && (!takeStep() || (parent !== NO_PARENT && !isLoaded(table, parent)))) break;
    for (let list: u32 = 0; list < (LISTS as u32); list++)
      setLength(filter, CHANGE_ROWS + list, done === 0 ? 0 : cellAt(filter, CHANGE_ENDS, (done - 1) * LISTS + list));
    if (!listCommit(filter, tables, node, parent)) return false;
    withRoom(filter, CHANGE_ENDS, done + 1, LISTS * 4);
    for (let list: u32 = 0; list < (LISTS as u32); list++)
      append(filter, CHANGE_ENDS, lengthOf(filter, CHANGE_ROWS + list));
  }
  return true;
}
