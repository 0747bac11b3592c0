import { reserve } from "../area";
import { get, put } from "../bytes";
import { Columns, columnOf } from "../columns";
import { spend } from "../effort";
import { askOfChanges } from "../imports";
import { keyOf, keyValue, setKeyValue } from "../keys";
import { AFTER, BEFORE, MODE_GITLINK, MODE_TREE } from "../trees/layout";
import {
  COMPARISON_END,
  COMPARISON_ROWS,
  COMPARISONS,
  ENTRY_CELLS,
  ENTRY_MODES,
  ENTRY_NAME,
  ENTRY_OBJECTS,
  JUDGE_FILE,
  JUDGE_FOLDER,
  JUDGE_SUBMODULE,
  MAY_HAVE_CHANGED,
  NOTHING,
  VERDICTS,
  WHOLE,
} from "./layout";
import { comparisonOf, DiffTable, rootOf } from "./table";

/**
 * Some pathspecs, applied to the comparisons of a diff table. The host judges each name once in each scope, and VERDICTS
 * keeps its answer plus one. So a walk asks the host only about the few names that change, and only the first time.
 */
@unmanaged
export class PathFilter extends Columns {
  diffs: DiffTable;
  top: u32;
  /** Whether the commit-graph has changed-path filters that can answer for these pathspecs. */
  asksGraph: bool;
}

const QUESTION_CELLS = 3;
const QUESTION = reserve(QUESTION_CELLS * 4);

export function initFilter(filter: PathFilter, diffs: DiffTable, top: u32, asksGraph: bool): void {
  filter.diffs = diffs;
  filter.top = top;
  filter.asksGraph = asksGraph;
}

/** The scope of one side of an entry. A side that lacks the entry has the mode 0. */
export function scopeOf(filter: PathFilter, scope: u32, name: u32, mode: u32): u32 {
  if (mode === 0 || scope === WHOLE) return mode === 0 ? NOTHING : WHOLE;
  const question = mode === MODE_TREE ? JUDGE_FOLDER : mode === MODE_GITLINK ? JUDGE_SUBMODULE : JUDGE_FILE;
  put(QUESTION, 0, question);
  put(QUESTION, 1, scope);
  put(QUESTION, 2, name);
  const key = keyOf(filter, VERDICTS, QUESTION, QUESTION_CELLS * 4);
  if (keyValue(filter, VERDICTS, key) === 0)
    setKeyValue(filter, VERDICTS, key, askOfChanges(question, scope, name) + 1);
  return keyValue(filter, VERDICTS, key) - 1;
}

function entryCell(filter: PathFilter, row: u32, cell: u32): u32 {
  return get(columnOf(filter.diffs, COMPARISONS), row + cell);
}

function isFolderEntry(filter: PathFilter, row: u32): bool {
  return (entryCell(filter, row, ENTRY_MODES + BEFORE) | entryCell(filter, row, ENTRY_MODES + AFTER)) === MODE_TREE;
}

/** Trees with different ids can hold the same files, so even a folder that is selected whole is entered. */
function treesDiffer(filter: PathFilter, before: u32, after: u32, scope: u32, depth: u32): bool {
  if (before === after || scope === NOTHING) return false;
  const start = comparisonOf(filter.diffs, before, after, depth);
  for (let row = start + COMPARISON_ROWS; row < entryCell(filter, start, COMPARISON_END); row += ENTRY_CELLS) {
    const name = entryCell(filter, row, ENTRY_NAME);
    const beforeMode = entryCell(filter, row, ENTRY_MODES + BEFORE);
    const afterMode = entryCell(filter, row, ENTRY_MODES + AFTER);
    spend(1);
    if (isFolderEntry(filter, row)) {
      const older = entryCell(filter, row, ENTRY_OBJECTS + BEFORE);
      const newer = entryCell(filter, row, ENTRY_OBJECTS + AFTER);
      if (treesDiffer(filter, older, newer, scopeOf(filter, scope, name, MODE_TREE), depth + 1)) return true;
    } else if (scopeOf(filter, scope, name, beforeMode) || scopeOf(filter, scope, name, afterMode)) return true;
  }
  return false;
}

/** Whether a loaded commit differs, in the paths that matter, from a loaded parent or with NO_PARENT from the empty tree. */
export function differs(filter: PathFilter, node: u32, parent: i32, isFirstParent: bool): bool {
  if (isFirstParent && filter.asksGraph && askOfChanges(MAY_HAVE_CHANGED, node, 0) === 0) return false;
  return treesDiffer(filter, rootOf(filter.diffs, parent), rootOf(filter.diffs, node), filter.top, 0);
}
