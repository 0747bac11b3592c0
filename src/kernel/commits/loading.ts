import { given, reserve } from "../area";
import { findId } from "../ids/search";
import { offsetAt } from "../ids/table";
import { askOfCommit } from "../imports";
import { MAX_ID_BYTES } from "../layout";
import { toOffset } from "../packs/entry";
import { Pack } from "../packs/pack";
import { copyHeadId, head, readHead, readWhole } from "./head";
import { HIGH_HALF, LOW_HALF, NOTES, OVERLAID_DATE, OVERLAID_PARENT, PACKED, UNREAD } from "./layout";
import { namedDate, namedParent, nodeOf, stateOf } from "./nodes";
import { beginRow, ID_AT, rowOfNode, setParent, setState } from "./own";
import { clearColumn, columnOf, isInLayer, lengthOf, sizeOf, Table, withRoom } from "./table";

/**
 * History as git sees it in one request. NOTES has 16 bits for each node: whether a shallow boundary, a graft or a
 * replacement lies over it, above the number of the request that last loaded it. The host answers for those, and for
 * loose commits. It also finds the pack in which a loop may then read so many commits by itself.
 */
const OVERLAID: u32 = 0x8000;
const REQUEST_MASK: u32 = OVERLAID - 1;

const ID = reserve(MAX_ID_BYTES);

function noteOf(table: Table, node: u32): u32 {
  return node < lengthOf(table, NOTES) >> 1 ? load<u16>(columnOf(table, NOTES) + node * 2) : 0;
}

function setNote(table: Table, node: u32, note: u32): void {
  store<u16>(withRoom(table, NOTES, sizeOf(table), 2) + node * 2, note);
}

/** Starts with nothing overlaid and nothing loaded. With `doubtsGraph`, the host vouches for each commit of a graph. */
export function resetNotes(table: Table, doubtsGraph: bool): void {
  clearColumn(table, NOTES);
  table.request = 1;
  table.doubtsGraph = doubtsGraph;
}

export function markOverlaid(table: Table, node: u32): void {
  setNote(table, node, OVERLAID);
}

export function isOverlaid(table: Table, node: u32): bool {
  return noteOf(table, node) >= OVERLAID;
}

/** For the start of a request, which like a new git process has parsed nothing yet. */
export function forgetLoads(table: Table): void {
  if (++table.request <= REQUEST_MASK) return;
  table.request = 1;
  for (let at = columnOf(table, NOTES), end = at + lengthOf(table, NOTES); at < end; at += 2)
    store<u16>(at, load<u16>(at) & OVERLAID);
}

export function isLoaded(table: Table, node: u32): bool {
  return (noteOf(table, node) & REQUEST_MASK) === table.request;
}

export function markLoaded(table: Table, node: u32): void {
  setNote(table, node, (noteOf(table, node) & OVERLAID) | table.request);
}

/** Fills a row from the commit whose head was read last. */
export function keepHead(table: Table, node: u32): void {
  copyHeadId(0, ID, table.words);
  beginRow(table, node, ID, (head.date >> 32) as u32, head.date as u32, head.parentCount);
  for (let index: u32 = 0; index < head.parentCount; index++) {
    copyHeadId(index + 1, ID, table.words);
    setParent(table, node, index, nodeOf(table, ID));
  }
  setState(table, node, PACKED);
}

/** With this set, commits are inflated whole as they are read, so that a log finds them in the base cache. */
export function keepTexts(table: Table, keepsText: bool): void {
  table.keepsText = keepsText;
}

/** Reads a commit's head for `keepHead`. False for any other object, and for anything odd. */
export function readCommit(table: Table, pack: Pack, offset: f64): bool {
  return table.keepsText ? readWhole(pack, toOffset(offset)) : readHead(pack, toOffset(offset));
}

/** Lets the present loop read up to `count` commits of a pack. Returns how many of the last allowance are left. */
export function allowReads(table: Table, pack: usize, count: u32): u32 {
  const left = table.allowedReads;
  table.pack = pack;
  table.allowedReads = count;
  return left;
}

/** Whether the last loop ended on a commit that it could not read. It can be run again, and will ask the host for that one. */
export function failedInReading(table: Table): bool {
  const failed = table.isReading;
  table.isReading = false;
  return failed;
}

function readFromPack(table: Table, node: u32): bool {
  if (table.allowedReads === 0) return false;
  const pack = changetype<Pack>(table.pack);
  table.isReading = true;
  const position = findId(pack.index, rowOfNode(table, node) + ID_AT);
  const isRead = position >= 0 && readCommit(table, pack, offsetAt(pack.index, position) as f64);
  table.isReading = false;
  if (!isRead) return false;
  keepHead(table, node);
  table.allowedReads--;
  return true;
}

/** Makes a commit's parents and date known, if that needs nothing of the host. */
export function loadAlone(table: Table, node: u32): bool {
  const note = noteOf(table, node);
  if ((note & REQUEST_MASK) === table.request) return true;
  if (note >= OVERLAID || (table.doubtsGraph && isInLayer(table, node))) return false;
  const state = stateOf(table, node);
  if (state !== PACKED && !(state === UNREAD && readFromPack(table, node))) return false;
  setNote(table, node, table.request);
  return true;
}

/** `how` is one of the questions in `layout.ts`, and `value` goes with it. */
export function loadCommit(table: Table, node: u32, how: u32, value: u32): bool {
  return loadAlone(table, node) || askOfCommit(how, node, value) !== 0;
}

/** `namedParent`, with what lies over it. */
export function parentOf(table: Table, node: u32, index: u32): i32 {
  return isOverlaid(table, node) ? askOfCommit(OVERLAID_PARENT, node, index) : namedParent(table, node, index);
}

export function dateOf(table: Table, node: u32): u64 {
  if (!isOverlaid(table, node) || askOfCommit(OVERLAID_DATE, node, 0) === 0) return namedDate(table, node);
  return ((given(HIGH_HALF) as i64) << 32) | (given(LOW_HALF) as i64);
}
