import { get } from "../bytes";
import { Columns } from "../columns";
import { NO_PARENT } from "./layout";
import { Loads } from "./loads";
import { View } from "./view";

/**
 * What commits say: for each its tree, parents and date. A commit is a small integer, its node.
 *
 *   own nodes | layerStart: the rows of the layers | layerEnd: more own nodes
 *
 * A commit-graph's layers are there from the start. A saved table joins only once it is worth opening, and
 * a commit that has an own node by then keeps it: ALIASES leads from its row to that node plus one.
 */
@unmanaged
export class Table extends Columns {
  words: u32;
  layerStart: u32;
  layerEnd: u32;
  /** Of the commit-graph. */
  layerCount: u32;
  hasCorrectedDates: bool;
  hasSaved: bool;
  ownCount: u32;
  slotMask: u32;

  /** Those of the request or job that is at work. */
  view: View;
  loads: Loads;
}

/** The memory is zeroed. */
export function initCommits(table: Table, words: u32, hasCorrectedDates: bool): void {
  table.words = words;
  table.hasCorrectedDates = hasCorrectedDates;
}

export function useView(table: Table, view: View, loads: Loads): void {
  table.view = view;
  table.loads = loads;
}

export function sizeOf(table: Table): u32 {
  return table.ownCount + table.layerEnd - table.layerStart;
}

export function isInLayer(table: Table, node: u32): bool {
  return node - table.layerStart < table.layerEnd - table.layerStart;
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
