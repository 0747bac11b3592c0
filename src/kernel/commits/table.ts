import { get } from "../bytes";
import { makeRoom } from "../imports";
import { COLUMNS_AT, NO_PARENT } from "./layout";

/**
 * What commits say: for each its tree, parents and date. A commit is a small integer, its node.
 *
 *   own nodes | layerStart: the rows of the layers | layerEnd: more own nodes
 *
 * A commit-graph's layers are there from the start. A saved table joins only once it is worth opening, and
 * a commit that has an own node by then keeps it: ALIASES leads from its row to that node plus one.
 */
@unmanaged
export class Table {
  words: u32;
  layerStart: u32;
  layerEnd: u32;
  /** Of the commit-graph. */
  layerCount: u32;
  hasSaved: bool;
  ownCount: u32;
  slotMask: u32;
  moreCount: u32;

  /** For `loading.ts`. */
  request: u32;
  doubtsGraph: bool;
  keepsText: bool;
  isReading: bool;
  pack: usize;
  allowedReads: u32;

  /** For `walk.ts`. */
  given: u32;

  /** For `order.ts` and `sweep.ts`. */
  ranked: u32;
  stackHeight: u32;
  deepest: u32;
  swept: u64;

  /** For `describe/`. */
  searchRows: u32;
  searchWalks: u32;
  searches: u32;
  stateBytes: u32;
}

/** The memory is zeroed. */
export function initCommits(table: Table, words: u32): void {
  table.words = words;
}

export function sizeOf(table: Table): u32 {
  return table.ownCount + table.layerEnd - table.layerStart;
}

export function isInLayer(table: Table, node: u32): bool {
  return node - table.layerStart < table.layerEnd - table.layerStart;
}

/** Where a column is. Making room in it, which loading a commit may do, can move it. */
export function columnOf(table: Table, column: u32): usize {
  return load<u32>(changetype<usize>(table) + column * 8, COLUMNS_AT);
}

export function lengthOf(table: Table, column: u32): u32 {
  return load<u32>(changetype<usize>(table) + column * 8, COLUMNS_AT + 4);
}

/** `columnOf`, with room for `count` elements. What is new holds zeros. */
export function withRoom(table: Table, column: u32, count: u32, width: u32): usize {
  const bytes = (count as u64) * width;
  if (bytes > lengthOf(table, column)) makeRoom(changetype<usize>(table), column, bytes as i64 as f64);
  return columnOf(table, column);
}

export function clearColumn(table: Table, column: u32): void {
  memory.fill(columnOf(table, column), 0, lengthOf(table, column));
}

/**
 * Parents as the table and its file keep them. A commit has two links: its first parent, and its second or else minus
 * two minus a place in a list of more parents, where a count and the rest follow.
 */
export function linkAt(links: usize, more: usize, index: u32): i32 {
  const second = load<i32>(links, 4);
  if (index === 0) return load<i32>(links);
  if (second >= NO_PARENT) return index === 1 ? second : NO_PARENT;
  return index <= get(more, -2 - second) ? get(more, -2 - second + index) : NO_PARENT;
}
