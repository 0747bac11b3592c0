import { put } from "../bytes";
import { cellAt, columnOf, extend, lengthOf, setCell } from "../columns";
import { copyRow } from "../ids/rows";
import { MORE_PARENTS, NO_PARENT, OVERLAID, OVERLAYS } from "./layout";
import { copyNamedTree, namedDate, namedParent } from "./nodes";
import { LINKS_AT, rowBytes, treeIn } from "./own";
import { linkAt, Table } from "./table";

/**
 * History as git sees it, with shallow boundaries, grafts and replacements laid over what commits say. A commit that
 * has one of those has a row in OVERLAYS, shaped like an own row. OVERLAID has that row's place plus one for each node.
 */

/** The commit has no parents until it is loaded. */
export function markOverlaid(table: Table, node: u32): void {
  setCell(table.view, OVERLAID, node, lengthOf(table.view, OVERLAYS) + 1);
  store<i64>(extend(table.view, OVERLAYS, rowBytes(table)), NO_PARENT, LINKS_AT);
}

export function isOverlaid(table: Table, node: u32): bool {
  return cellAt(table.view, OVERLAID, node) !== 0;
}

export function overlayOf(table: Table, node: u32): usize {
  return columnOf(table.view, OVERLAYS) + cellAt(table.view, OVERLAID, node) - 1;
}

/** One of a loaded commit's parents, or NO_PARENT. They are asked for in order, and none after the last. */
export function parentOf(table: Table, node: u32, index: u32): i32 {
  if (!isOverlaid(table, node)) return namedParent(table, node, index);
  return linkAt(overlayOf(table, node) + LINKS_AT, columnOf(table, MORE_PARENTS), index);
}

/** Writes up to `room` of them, and returns how many there are. */
export function listParents(table: Table, node: u32, to: usize, room: u32): u32 {
  let count: u32 = 0;
  for (let parent = parentOf(table, node, 0); parent !== NO_PARENT; parent = parentOf(table, node, ++count))
    if (count < room) put(to, count, parent);
  return count;
}

export function dateOf(table: Table, node: u32): u64 {
  return isOverlaid(table, node) ? load<u64>(overlayOf(table, node)) : namedDate(table, node);
}

export function roundedDate(table: Table, node: u32): f64 {
  return dateOf(table, node) as f64;
}

export function isNewer(table: Table, node: u32, other: u32): bool {
  return dateOf(table, node) > dateOf(table, other);
}

export function copyNodeTree(table: Table, node: u32, row: usize): void {
  if (isOverlaid(table, node)) copyRow(row, treeIn(table, overlayOf(table, node)), table.words);
  else copyNamedTree(table, node, row);
}
