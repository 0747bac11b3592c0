import { get, put } from "../bytes";
import { clearColumn, columnOf, withRoom } from "../columns";
import { LOAD_OR_REPORT, NO_PARENT, SEARCH_ROWS, SEARCH_ROWS_BY_NODE } from "../commits/layout";
import { loadCommit } from "../commits/loading";
import { dateOf, parentOf } from "../commits/overlays";
import { sizeOf, Table } from "../commits/table";

/** A row for each commit that a search for tags has met, in the order of meeting, so that a walk keeps to little memory. */
@unmanaged
export class Row {
  /** 0 until the commit is read. */
  date: u64;
  /** The marks count only in the walk of this number. */
  walk: u32;
  marks: u32;
  /** How many parents it has, or UNREAD, and the rows of the first two. */
  parents: i32;
  first: u32;
  second: u32;
  /** The kind of ref that it has. */
  ref: u32;
  node: u32;
  /** The commit's own answer, in the search of this number. */
  search: u32;
  tag: i32;
  distance: u32;
}

export const UNREAD = -1;
/** A commit's marks are this, and below it a bit for each candidate that is known to reach the commit. */
export const WAITING: u32 = 1 << 28;

const ROW_BYTES: u32 = offsetof<Row>();

/** Adding a row, which reading one does, may move them all. */
export function rowAt(table: Table, number: u32): Row {
  return changetype<Row>(columnOf(table.view, SEARCH_ROWS) + number * ROW_BYTES);
}

export function forgetRows(table: Table): void {
  clearColumn(table.view, SEARCH_ROWS_BY_NODE);
  table.view.searchRows = table.view.searchWalks = 0;
}

export function rowOf(table: Table, node: u32): u32 {
  const numbers = withRoom(table.view, SEARCH_ROWS_BY_NODE, sizeOf(table), 4);
  if (get(numbers, node) === 0) {
    withRoom(table.view, SEARCH_ROWS, table.view.searchRows + 1, ROW_BYTES);
    const row = rowAt(table, table.view.searchRows);
    row.date = row.walk = row.ref = row.search = 0;
    row.parents = UNREAD;
    row.node = node;
    put(numbers, node, ++table.view.searchRows);
  }
  return get(numbers, node) - 1;
}

export function setRefKind(table: Table, node: u32, kind: u32): void {
  rowAt(table, rowOf(table, node)).ref = kind;
}

/** False, and reported, if the commit is absent. */
export function readRow(table: Table, number: u32): bool {
  const node = rowAt(table, number).node;
  if (!loadCommit(table, node, LOAD_OR_REPORT, 0)) return false;
  let count = 0;
  for (let parent = parentOf(table, node, 0); parent !== NO_PARENT; parent = parentOf(table, node, ++count)) {
    const parentRow = rowOf(table, parent);
    if (count === 0) rowAt(table, number).first = parentRow;
    if (count === 1) rowAt(table, number).second = parentRow;
  }
  rowAt(table, number).date = dateOf(table, node);
  rowAt(table, number).parents = count;
  return true;
}

export function parentRowOf(table: Table, number: u32, index: i32): u32 {
  const row = rowAt(table, number);
  return index === 0 ? row.first : index === 1 ? row.second : rowOf(table, parentOf(table, row.node, index));
}
