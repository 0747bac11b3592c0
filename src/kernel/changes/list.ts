import { SLASH } from "../ascii";
import { append, columnOf, extend, lengthOf, setLength } from "../columns";
import { writeHex } from "../ids/hex";
import { WORD_DIGITS } from "../ids/rows";
import { keyAt, keyLength } from "../keys";
import { AFTER, BEFORE, MODE_TREE } from "../trees/layout";
import { entryCell, isFolderEntry, PathFilter, scopeOf } from "./filter";
import {
  CHANGE_DIGITS,
  CHANGE_PATHS,
  CHANGE_ROWS,
  COMPARISON_END,
  COMPARISON_ROWS,
  ENTRY_CELLS,
  ENTRY_MODES,
  ENTRY_NAME,
  ENTRY_OBJECTS,
  FOLDER_PATH,
  NAMES,
  NOTHING,
  OBJECTS,
} from "./layout";
import { comparisonOf, rootOf } from "./table";

/**
 * Lists the selected files in which two commits differ, from the same comparisons that a walk by paths has made. The
 * rows, paths and digits are as a walk down two trees writes them. FOLDER_PATH has the path of the folder that is being read.
 */

function addName(filter: PathFilter, column: u32, name: u32): void {
  const length = keyLength(filter.diffs, NAMES, name);
  memory.copy(extend(filter, column, length), keyAt(filter.diffs, NAMES, name), length);
}

/** Each side is judged by its own mode, which matters for a submodule that is named with a slash. */
function listFile(filter: PathFilter, row: u32, scope: u32): void {
  const name = entryCell(filter, row, ENTRY_NAME);
  const words = filter.diffs.commits.words;
  const hasBefore = scopeOf(filter, scope, name, entryCell(filter, row, ENTRY_MODES + BEFORE)) !== NOTHING;
  const hasAfter = scopeOf(filter, scope, name, entryCell(filter, row, ENTRY_MODES + AFTER)) !== NOTHING;
  if (!hasBefore && !hasAfter) return;
  for (let side: u32 = 0; side < 2; side++) {
    const isSelected = side === BEFORE ? hasBefore : hasAfter;
    append(filter, CHANGE_ROWS, isSelected ? entryCell(filter, row, ENTRY_MODES + side) : 0);
    if (!isSelected) continue;
    const id = keyAt(filter.diffs, OBJECTS, entryCell(filter, row, ENTRY_OBJECTS + side));
    writeHex(extend(filter, CHANGE_DIGITS, words * WORD_DIGITS), id, words);
  }
  const folder = lengthOf(filter, FOLDER_PATH);
  memory.copy(extend(filter, CHANGE_PATHS, folder), columnOf(filter, FOLDER_PATH), folder);
  addName(filter, CHANGE_PATHS, name);
  append(filter, CHANGE_ROWS, lengthOf(filter, CHANGE_PATHS));
}

function listFolder(filter: PathFilter, before: u32, after: u32, scope: u32, depth: u32): void {
  if (before === after || scope === NOTHING) return;
  const start = comparisonOf(filter.diffs, before, after, depth);
  const folder = lengthOf(filter, FOLDER_PATH);
  for (let row = start + COMPARISON_ROWS; row < entryCell(filter, start, COMPARISON_END); row += ENTRY_CELLS) {
    if (!isFolderEntry(filter, row)) {
      listFile(filter, row, scope);
      continue;
    }
    const name = entryCell(filter, row, ENTRY_NAME);
    addName(filter, FOLDER_PATH, name);
    store<u8>(extend(filter, FOLDER_PATH, 1), SLASH);
    const older = entryCell(filter, row, ENTRY_OBJECTS + BEFORE);
    const newer = entryCell(filter, row, ENTRY_OBJECTS + AFTER);
    listFolder(filter, older, newer, scopeOf(filter, scope, name, MODE_TREE), depth + 1);
    setLength(filter, FOLDER_PATH, folder);
  }
}

/** Both are loaded. With NO_PARENT, every selected file of the commit is listed. */
export function listChanges(filter: PathFilter, node: u32, parent: i32): void {
  for (let column = FOLDER_PATH; column <= CHANGE_DIGITS; column++) setLength(filter, column, 0);
  listFolder(filter, rootOf(filter.diffs, parent), rootOf(filter.diffs, node), filter.top, 0);
}
