import { reserve } from "../area";
import { get } from "../bytes";
import { columnOf } from "../columns";
import { writeHex } from "../ids/hex";
import { copyRow, WORD_DIGITS } from "../ids/rows";
import { findId } from "../ids/search";
import { copyId } from "../ids/table";
import { MAX_ID_BYTES } from "../layout";
import { copyGraphTree, graphDate, graphParent, layerAt, layerOf } from "./graph";
import { MORE_PARENTS, NO_PARENT, PACKED } from "./layout";
import { addOwn, findOwn, ID_AT, LINKS_AT, nodeOfOwn, rowOfNode, STATE_AT, treeIn } from "./own";
import { nodeOfRow, savedDate, savedOf, savedParent } from "./saved";
import { isInLayer, linkAt, Table } from "./table";

/** A node's facts, wherever they lie: in a commit-graph, in the saved table or in an own row. */

const ID = reserve(MAX_ID_BYTES);

function findInLayers(table: Table, id: usize): i32 {
  if (table.hasSaved) {
    const row = findId(savedOf(table).ids, id);
    return row < 0 ? -1 : nodeOfRow(table, row);
  }
  for (let index: u32 = 0; index < table.layerCount; index++) {
    const position = findId(layerAt(table, index).ids, id);
    if (position >= 0) return layerAt(table, index).base + position;
  }
  return -1;
}

/** The node of an id, or -1 if it has none yet. */
export function findNode(table: Table, id: usize): i32 {
  const number = findOwn(table, id);
  return number < 0 ? findInLayers(table, id) : nodeOfOwn(table, number);
}

export function nodeOf(table: Table, id: usize): u32 {
  const node = findInLayers(table, id);
  return node < 0 ? nodeOfOwn(table, addOwn(table, id)) : node;
}

/** Whether the node stands for a commit, which a row with an alias does not. */
export function isInUse(table: Table, node: u32): bool {
  return !table.hasSaved || !isInLayer(table, node) || nodeOfRow(table, node - table.layerStart) === node;
}

export function stateOf(table: Table, node: u32): u32 {
  return isInLayer(table, node) ? PACKED : load<u32>(rowOfNode(table, node), STATE_AT);
}

/** One of the parents that a read commit names, or NO_PARENT. They are asked for in order, and none after the last. */
export function namedParent(table: Table, node: u32, index: u32): i32 {
  if (!isInLayer(table, node)) return linkAt(rowOfNode(table, node) + LINKS_AT, columnOf(table, MORE_PARENTS), index);
  return table.hasSaved ? savedParent(table, node, index) : graphParent(layerOf(table, node), node, index);
}

export function countNamedParents(table: Table, node: u32): u32 {
  let count: u32 = 0;
  while (namedParent(table, node, count) !== NO_PARENT) count++;
  return count;
}

export function namedDate(table: Table, node: u32): u64 {
  if (!isInLayer(table, node)) return load<u64>(rowOfNode(table, node));
  return table.hasSaved ? savedDate(table, node) : graphDate(layerOf(table, node), node);
}

export function copyNodeId(table: Table, node: u32, row: usize): void {
  if (!isInLayer(table, node)) copyRow(row, rowOfNode(table, node) + ID_AT, table.words);
  else if (table.hasSaved) copyId(savedOf(table).ids, node - table.layerStart, row);
  else copyId(layerOf(table, node).ids, node - layerOf(table, node).base, row);
}

export function copyNamedTree(table: Table, node: u32, row: usize): void {
  const words = table.words;
  if (!isInLayer(table, node)) copyRow(row, treeIn(table, rowOfNode(table, node)), words);
  else if (table.hasSaved) copyRow(row, savedOf(table).trees + (node - table.layerStart) * words * 4, words);
  else copyGraphTree(layerOf(table, node), node, row);
}

/** Writes the digits of the ids of a list of nodes, one after another. */
export function writeNodeIds(table: Table, nodes: usize, count: u32, text: usize): void {
  for (let index: u32 = 0; index < count; index++) {
    copyNodeId(table, get(nodes, index), ID);
    writeHex(text + index * table.words * WORD_DIGITS, ID, table.words);
  }
}

/** The same as rows. */
export function copyNodeIds(table: Table, nodes: usize, count: u32, rows: usize): void {
  for (let index: u32 = 0; index < count; index++) copyNodeId(table, get(nodes, index), rows + index * table.words * 4);
}
