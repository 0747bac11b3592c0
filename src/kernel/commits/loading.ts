import { firstRecord, KEY_AT, STRIDE_AT } from "../ahead/records";
import { reserve } from "../area";
import { append, setLength } from "../columns";
import { STEPS_TO_ENTER, STEPS_TO_INFLATE, STEPS_TO_READ_A_FILE, spend } from "../effort";
import { askOfCommit } from "../imports";
import { MAX_ID_BYTES } from "../layout";
import { located, locateObject } from "../packs/locate";
import { checkGraphRow } from "./graph";
import { copyHeadId, head, readHead, readWhole, recallHead, takeRecord } from "./head";
import { EXCHANGE, PACKED, READ_PACKED, UNREAD } from "./layout";
import { addLoad, hasLoad } from "./loads";
import { nodeOf, stateOf } from "./nodes";
import { isOverlaid, overlayOf } from "./overlays";
import { fillRow, rowOfNode, setState } from "./own";
import { isInLayer, Table } from "./table";

/** Brings commits into the table, and counts them as loaded. */

const ID = reserve(MAX_ID_BYTES);
const PARENT = reserve(MAX_ID_BYTES);

export function isLoaded(table: Table, node: u32): bool {
  return hasLoad(table.loads, node);
}

export function markLoaded(table: Table, node: u32): void {
  checkGraphRow(table, node);
  addLoad(table.loads, node);
}

/** Fills an own row or an overlay with what the host has read. EXCHANGE lists the parents. */
export function fillCommit(table: Table, node: u32, isOverlay: bool, tree: usize, dateHigh: u32, dateLow: u32): void {
  fillRow(
    table,
    isOverlay ? overlayOf(table, node) : rowOfNode(table, node),
    tree,
    ((dateHigh as u64) << 32) | dateLow,
  );
}

/**
 * Reads a packed commit into the table, and returns its node. Any other object, and anything odd, gives -1 and gets no
 * node. `known` is the node if it has one. With `keepsText`, the commit's bytes stay in the base cache for a log.
 */
export function readCommit(table: Table, tables: usize, id: usize, known: i32, keepsText: bool): i32 {
  if (!recallHead(tables, id, table.words)) {
    if (!locateObject(tables, id)) return -1;
    if (!(keepsText ? readWhole(located.pack, located.offset) : readHead(located.pack, located.offset))) return -1;
  }
  const node = known < 0 ? nodeOf(table, id) : known;
  takeHead(table, node);
  return node;
}

/** Enters in the table each commit of a stretch that a worker has prepared, and returns how many were new. */
export function enterCommits(table: Table, unit: usize, end: u32): u32 {
  let count: u32 = 0;
  for (let record = unit + firstRecord(unit); record < unit + end; record += load<u32>(record, STRIDE_AT)) {
    const node = nodeOf(table, record + KEY_AT);
    if (stateOf(table, node) !== UNREAD) continue;
    takeRecord(record + KEY_AT + table.words * 4);
    takeHead(table, node);
    count++;
  }
  spend(count * STEPS_TO_ENTER);
  return count;
}

/** Fills a row from the head that was read last. */
function takeHead(table: Table, node: u32): void {
  setLength(table, EXCHANGE, 0);
  for (let number: u32 = 1; number <= head.parentCount; number++) {
    copyHeadId(number, PARENT, table.words);
    append(table, EXCHANGE, nodeOf(table, PARENT));
  }
  copyHeadId(0, ID, table.words);
  fillRow(table, rowOfNode(table, node), ID, head.date);
  setState(table, node, PACKED);
}

/**
 * Loads a commit that is known or packed, and has no overlay. A packed one is read by way of the host, which catches
 * the error if it is damaged. So damage never ends a loop halfway through a step while another copy could serve.
 */
function loadPlainly(table: Table, node: u32): bool {
  if (isLoaded(table, node)) return true;
  if (isOverlaid(table, node) || (table.view.doubtsGraph && isInLayer(table, node))) return false;
  const state = stateOf(table, node);
  if (state === UNREAD) spend(STEPS_TO_INFLATE);
  if (state !== PACKED && (state !== UNREAD || askOfCommit(READ_PACKED, node, 0) === 0)) return false;
  markLoaded(table, node);
  return true;
}

/** Makes a commit's parents, tree and date known. `how` is one of the questions in `layout.ts`, and `value` goes with it. */
export function loadCommit(table: Table, node: u32, how: u32, value: u32): bool {
  if (loadPlainly(table, node)) return true;
  spend(STEPS_TO_READ_A_FILE);
  return askOfCommit(how, node, value) !== 0;
}
