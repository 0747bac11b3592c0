import { get, put } from "../bytes";
import { append, clearColumn, columnOf, lengthOf, withRoom } from "../columns";
import { compareRows, copyRow } from "../ids/rows";
import { EXCHANGE, MORE_PARENTS, NO_PARENT, OWN_ROWS, OWN_SLOTS } from "./layout";
import { Table } from "./table";

/**
 * The commits that no file's layer has, numbered as they are met. A row of OWN_ROWS is
 *
 *   date:64 | two links | state | id | tree
 *
 * OWN_SLOTS is a hash table of their numbers plus one, with linear probing, at most half full.
 */
export const LINKS_AT: usize = 8;
export const STATE_AT: usize = 16;
export const ID_AT: usize = 20;

const FIRST_SLOTS: u32 = 1024;
/** Up to this size the hash table grows fourfold, since growing costs more than the room. */
const FEW_SLOTS: u32 = 1 << 18;

export function rowBytes(table: Table): u32 {
  return 24 + table.words * 8;
}

export function ownRow(table: Table, number: u32): usize {
  return columnOf(table, OWN_ROWS) + number * rowBytes(table);
}

export function treeIn(table: Table, row: usize): usize {
  return row + ID_AT + table.words * 4;
}

function firstSlot(table: Table, id: usize): u32 {
  return (get(id, 0) ^ get(id, 1) ^ get(id, table.words - 1)) & table.slotMask;
}

function slotOf(table: Table, id: usize): usize {
  const slots = columnOf(table, OWN_SLOTS);
  let slot = firstSlot(table, id);
  while (get(slots, slot) !== 0 && compareRows(ownRow(table, get(slots, slot) - 1) + ID_AT, id, table.words) !== 0)
    slot = (slot + 1) & table.slotMask;
  return slots + slot * 4;
}

function growSlots(table: Table): void {
  const count = max(FIRST_SLOTS, (table.slotMask + 1) * (table.slotMask < FEW_SLOTS ? 4 : 2));
  const slots = withRoom(table, OWN_SLOTS, count, 4);
  clearColumn(table, OWN_SLOTS);
  table.slotMask = count - 1;
  for (let number: u32 = 0; number < table.ownCount; number++) {
    let slot = firstSlot(table, ownRow(table, number) + ID_AT);
    while (get(slots, slot) !== 0) slot = (slot + 1) & table.slotMask;
    put(slots, slot, number + 1);
  }
}

/** An id's number, or -1. */
export function findOwn(table: Table, id: usize): i32 {
  return table.ownCount === 0 ? -1 : load<i32>(slotOf(table, id)) - 1;
}

/** An id's number, which it is given if it has none. */
export function addOwn(table: Table, id: usize): u32 {
  if (table.ownCount * 2 >= table.slotMask) growSlots(table);
  const slot = slotOf(table, id);
  if (load<u32>(slot) === 0) {
    withRoom(table, OWN_ROWS, table.ownCount + 1, rowBytes(table));
    copyRow(ownRow(table, table.ownCount) + ID_AT, id, table.words);
    store<u32>(slot, ++table.ownCount);
  }
  return load<u32>(slot) - 1;
}

export function nodeOfOwn(table: Table, number: u32): u32 {
  return number < table.layerStart ? number : number + table.layerEnd - table.layerStart;
}

export function rowOfNode(table: Table, node: u32): usize {
  return ownRow(table, node < table.layerStart ? node : node - table.layerEnd + table.layerStart);
}

/** Writes a commit's facts in a row. EXCHANGE lists its parents. */
export function fillRow(table: Table, row: usize, tree: usize, date: u64): void {
  const count = lengthOf(table, EXCHANGE);
  const parents = columnOf(table, EXCHANGE);
  store<u64>(row, date);
  copyRow(treeIn(table, row), tree, table.words);
  put(row + LINKS_AT, 0, count > 0 ? get(parents, 0) : NO_PARENT);
  put(row + LINKS_AT, 1, count > 2 ? -2 - lengthOf(table, MORE_PARENTS) : count > 1 ? get(parents, 1) : NO_PARENT);
  for (let index: u32 = 0; count > 2 && index < count; index++)
    append(table, MORE_PARENTS, index === 0 ? count - 1 : get(parents, index));
}

export function setState(table: Table, node: u32, state: u32): void {
  store<u32>(rowOfNode(table, node), state, STATE_AT);
}
