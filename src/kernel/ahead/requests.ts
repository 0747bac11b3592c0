import { give } from "../area";
import { get, put } from "../bytes";
import { NO_PARENT, UNREAD } from "../commits/layout";
import { copyNodeId, stateOf } from "../commits/nodes";
import { copyNodeTree, isOverlaid } from "../commits/overlays";
import { Table } from "../commits/table";
import { copyRow } from "../ids/rows";
import { located, locateObject } from "../packs/locate";
import {
  HAS_OTHER_TREE,
  INPUT_BYTES,
  INPUT_COMMIT,
  INPUT_OTHER_TREE,
  INPUT_TREE,
  INPUT_WANTS,
  NO_STRETCH,
  STRETCH_BITS,
  STRETCH_PACK,
  UNIT_CELLS,
  UNIT_INPUTS,
  WANTS_CHANGES,
  WANTS_HEAD,
} from "./layout";

/** How the calling thread says what it is about to need. */

export function inputOf(unit: usize, number: u32): usize {
  return unit + UNIT_CELLS * 4 + number * INPUT_BYTES;
}

function addInput(unit: usize, wants: u32): usize {
  const input = inputOf(unit, get(unit, UNIT_INPUTS));
  put(unit, UNIT_INPUTS, get(unit, UNIT_INPUTS) + 1);
  store<u32>(input, wants, INPUT_WANTS);
  return input;
}

/** Asks for the head of a commit, which need have no node. */
export function requestHead(unit: usize, id: usize, words: u32): void {
  copyRow(addInput(unit, WANTS_HEAD) + INPUT_COMMIT, id, words);
}

function hasTree(table: Table, node: u32): bool {
  return isOverlaid(table, node) || stateOf(table, node) !== UNREAD;
}

/** Asks for a commit that has been read. Its changes are against the commit `other`, or with NO_PARENT against nothing. */
export function requestCommit(unit: usize, table: Table, node: u32, other: i32, wants: u32): void {
  const hasOther = other !== NO_PARENT;
  const compares = (wants & WANTS_CHANGES) !== 0 && hasTree(table, node) && (!hasOther || hasTree(table, other));
  const input = addInput(unit, !compares ? wants & ~WANTS_CHANGES : hasOther ? wants | HAS_OTHER_TREE : wants);
  copyNodeId(table, node, input + INPUT_COMMIT);
  if (compares) copyNodeTree(table, node, input + INPUT_TREE);
  if (compares && hasOther) copyNodeTree(table, other, input + INPUT_OTHER_TREE);
}

/** The stretch that has a packed object. Gives the id of its pack. */
export function stretchOf(tables: usize, id: usize): f64 {
  if (!locateObject(tables, id) || located.offset >= located.pack.end) return NO_STRETCH;
  give(STRETCH_PACK, located.pack.id);
  return (located.offset >> STRETCH_BITS) as f64;
}
