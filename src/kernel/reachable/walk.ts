import { give, reserve } from "../area";
import { copyLoosely, get, put } from "../bytes";
import {
  append,
  bytesOf,
  Columns,
  cellAt,
  columnOf,
  extend,
  lengthOf,
  setCell,
  setLength,
  takeLast,
  withRoom,
} from "../columns";
import { NO_PARENT } from "../commits/layout";
import { isLoaded } from "../commits/loading";
import { copyNodeId } from "../commits/nodes";
import { copyNodeTree, parentOf } from "../commits/overlays";
import { Table } from "../commits/table";
import { STEPS_TO_INFLATE, spend, takeStep } from "../effort";
import { copyRow } from "../ids/rows";
import { keyOf, keyValue, setKeyValue } from "../keys";
import { BLOB, COMMIT, MAX_ID_BYTES, TREE } from "../layout";
import { findPacked } from "../packs/locate";
import { compareTrees, hadAfterTree, idOf, modeOf } from "../trees/compare";
import { AFTER, BEFORE, MODE_GITLINK, MODE_TREE, MODES, PATH, PATH_LENGTH, PROBLEM, STRIDE } from "../trees/layout";
import {
  FAULTY_ENTRY,
  FAULTY_TREE,
  KNOWN_OBJECTS,
  LISTED_CELLS,
  LISTED_IDS,
  LISTED_PATHS,
  NEIGHBOURS,
  NOT_PACKED,
  OPEN_TREES,
  SLICE_IS_OVER,
  TREE_IS_DONE,
  TREE_IS_MALFORMED,
  TREE_STACK,
  TYPES_CONFLICT,
  WALKED_CHILDREN,
} from "./layout";

/**
 * Meets each tree and blob beneath some roots once, depth first and in the trees' order, as `rev-list --objects` does.
 *
 * A commit's tree is compared with that of a parent or a child which has been walked. All that they share has been met,
 * and so costs nothing. WALKED_CHILDREN has such a child for each node, plus one, and NEIGHBOURS the commit that was chosen, plus two.
 *
 * TREE_STACK has the comparisons of the trees that are open, after a difference that names the root, and
 * OPEN_TREES has for each the place of the difference that names it and the place at which its comparison starts.
 * The state is whole whenever a tree is read, so a walk goes on from where it returned or threw.
 *
 * The value of an object in KNOWN_OBJECTS is the type that it was first named as, and MET.
 */
@unmanaged
class ObjectWalk extends Columns {
  words: u32;
  looksForBlobs: bool;
  /** While this is set, objects count as met and are not listed. */
  isExcluding: bool;
  /** Places in the stack: the next difference, and the first free byte. */
  cursor: u32;
  top: u32;
}

const TYPE_BITS: u32 = 7;
const MET: u32 = 8;
const HEAD_BYTES: u32 = PATH * 4;
const ID = reserve(MAX_ID_BYTES);

export function initObjectWalk(walk: ObjectWalk, words: u32, looksForBlobs: bool): void {
  walk.words = words;
  walk.looksForBlobs = looksForBlobs;
}

/** Notes that something names an object as having a type, and returns its key. */
function declaredKey(walk: ObjectWalk, id: usize, type: u32): u32 {
  const key = keyOf(walk, KNOWN_OBJECTS, id, walk.words * 4);
  if (keyValue(walk, KNOWN_OBJECTS, key) === 0) setKeyValue(walk, KNOWN_OBJECTS, key, type);
  return key;
}

/** The same for the host. Returns the type that the object was first named as. */
export function declareObject(walk: ObjectWalk, id: usize, type: u32): u32 {
  return keyValue(walk, KNOWN_OBJECTS, declaredKey(walk, id, type)) & TYPE_BITS;
}

/** Has an object count as met, and lists it. `difference` has its id and its path. */
function markMet(walk: ObjectWalk, tables: usize, key: u32, difference: usize): void {
  const type = keyValue(walk, KNOWN_OBJECTS, key);
  const id = idOf(difference, AFTER);
  const isAbsent = type === BLOB && walk.looksForBlobs && !walk.isExcluding && findPacked(tables, id) < 0;
  setKeyValue(walk, KNOWN_OBJECTS, key, type | MET);
  if (walk.isExcluding) return;
  const length = get(difference, PATH_LENGTH);
  copyRow(extend(walk, LISTED_IDS, walk.words * 4), id, walk.words);
  copyLoosely(extend(walk, LISTED_PATHS, length), difference + HEAD_BYTES, length);
  append(walk, LISTED_CELLS, isAbsent ? type + NOT_PACKED : type);
  append(walk, LISTED_CELLS, lengthOf(walk, LISTED_PATHS));
}

/** Starts from an object of any type, which has been declared. Returns whether it is a tree that `walkObjects` must now enter. */
export function beginObject(walk: ObjectWalk, id: usize, path: usize, length: u32, isExcluding: bool): bool {
  const key = declaredKey(walk, id, 0);
  const known = keyValue(walk, KNOWN_OBJECTS, key);
  if (known & MET) return false;
  const bytes = (HEAD_BYTES + length + 3) & ~3;
  const root = withRoom(walk, TREE_STACK, bytes + HEAD_BYTES, 1);
  memory.fill(root, 0, bytes + HEAD_BYTES);
  memory.copy(root + HEAD_BYTES, path, length);
  copyRow(idOf(root, AFTER), id, walk.words);
  put(root, MODES + AFTER, MODE_TREE);
  put(root, STRIDE, bytes / 4);
  put(root, PATH_LENGTH, length);
  setLength(walk, OPEN_TREES, 0);
  walk.cursor = 0;
  walk.top = bytes + HEAD_BYTES;
  walk.isExcluding = isExcluding;
  if (known !== TREE) markMet(walk, 0, key, root);
  return known === TREE;
}

/**
 * The commit with which a loaded one is compared, or NO_PARENT: its first parent if that comes before it, and otherwise
 * a child. Commits must be asked about in the order in which they are walked, which may be long before.
 */
export function neighbourOf(walk: ObjectWalk, table: Table, node: u32): i32 {
  if (cellAt(walk, NEIGHBOURS, node) === 0) {
    const first = parentOf(table, node, 0);
    const isParentBefore = first !== NO_PARENT && cellAt(walk, NEIGHBOURS, first) !== 0;
    setCell(walk, NEIGHBOURS, node, isParentBefore ? first + 2 : cellAt(walk, WALKED_CHILDREN, node) + 1);
    for (let index: u32 = 0, parent = first; parent !== NO_PARENT; parent = parentOf(table, node, ++index)) {
      // A commit is most like the child whose first parent it is.
      if (index === 0 || cellAt(walk, WALKED_CHILDREN, parent) === 0) setCell(walk, WALKED_CHILDREN, parent, node + 1);
    }
  }
  return cellAt(walk, NEIGHBOURS, node) - 2;
}

/** Has the root be compared with a commit's tree, if that has been walked. */
function compareWith(walk: ObjectWalk, table: Table, node: i32): void {
  if (node === NO_PARENT || !isLoaded(table, node)) return;
  const root = columnOf(walk, TREE_STACK);
  copyNodeTree(table, node, idOf(root, BEFORE));
  const isWalked = keyValue(walk, KNOWN_OBJECTS, declaredKey(walk, idOf(root, BEFORE), 0)) === (TREE | MET);
  put(root, MODES + BEFORE, isWalked ? MODE_TREE : 0);
}

/** `beginObject` for the tree of a loaded commit. With `listsCommit`, the commit itself is listed first. */
export function beginCommit(walk: ObjectWalk, table: Table, node: u32, listsCommit: bool, isExcluding: bool): bool {
  if (listsCommit) {
    copyNodeId(table, node, ID);
    declaredKey(walk, ID, COMMIT);
    beginObject(walk, ID, 0, 0, false);
  }
  const neighbour = neighbourOf(walk, table, node);
  copyNodeTree(table, node, ID);
  if (declareObject(walk, ID, TREE) !== TREE || !beginObject(walk, ID, 0, 0, isExcluding)) return false;
  compareWith(walk, table, neighbour);
  return true;
}

function differenceAt(walk: ObjectWalk, place: u32): usize {
  return columnOf(walk, TREE_STACK) + place;
}

function passOver(walk: ObjectWalk): void {
  walk.cursor += get(differenceAt(walk, walk.cursor), STRIDE) * 4;
}

/** Goes into the tree at the cursor. If the stack proves too small, it only makes that larger. */
function enter(walk: ObjectWalk, tables: usize, key: u32): void {
  const difference = differenceAt(walk, walk.cursor);
  const room = bytesOf(walk, TREE_STACK);
  const depth = lengthOf(walk, OPEN_TREES) / 2;
  const end = compareTrees(
    tables,
    walk.words,
    difference,
    depth,
    differenceAt(walk, walk.top),
    differenceAt(walk, room),
  );
  spend(STEPS_TO_INFLATE);
  if (!hadAfterTree()) {
    setKeyValue(walk, KNOWN_OBJECTS, key, TREE | MET);
    passOver(walk);
  } else if (end === 0) withRoom(walk, TREE_STACK, room, 2);
  else {
    markMet(walk, tables, key, difference);
    append(walk, OPEN_TREES, walk.cursor);
    append(walk, OPEN_TREES, walk.top);
    walk.cursor = walk.top;
    walk.top = (end - differenceAt(walk, 0)) as u32;
  }
}

function fault(walk: ObjectWalk, status: i32): i32 {
  give(FAULTY_ENTRY, walk.cursor / 4);
  give(FAULTY_TREE, cellAt(walk, OPEN_TREES, lengthOf(walk, OPEN_TREES) - 2) / 4);
  return status;
}

/** Walks for a slice. After a conflict of types it can go on with the next entry. */
export function walkObjects(walk: ObjectWalk, tables: usize): i32 {
  while (takeStep()) {
    const difference = differenceAt(walk, walk.cursor);
    const mode = modeOf(difference, AFTER);
    if ((mode | modeOf(difference, BEFORE)) === 0) {
      if (lengthOf(walk, OPEN_TREES) === 0) return TREE_IS_DONE;
      if (get(difference, PROBLEM) !== 0) return fault(walk, TREE_IS_MALFORMED);
      walk.top = takeLast(walk, OPEN_TREES);
      walk.cursor = takeLast(walk, OPEN_TREES);
    } else if (mode !== 0 && mode !== MODE_GITLINK) {
      const type: u32 = mode === MODE_TREE ? TREE : BLOB;
      const key = declaredKey(walk, idOf(difference, AFTER), type);
      const known = keyValue(walk, KNOWN_OBJECTS, key);
      if ((known & TYPE_BITS) !== type) {
        const status = fault(walk, TYPES_CONFLICT);
        passOver(walk);
        return status;
      }
      if (known === BLOB) markMet(walk, tables, key, difference);
      if (known === TREE) {
        enter(walk, tables, key);
        continue;
      }
    }
    passOver(walk);
  }
  return SLICE_IS_OVER;
}
