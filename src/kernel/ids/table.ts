import { reserve } from "../area";
import { get, load32, loadBigEndian, TOP_BIT } from "../bytes";
import { File, fail, isWhole, reach, wordAt } from "../files";
import { BAD_LARGE_OFFSET, MAX_ID_BYTES, NO_SUCH_PACK } from "../layout";
import { copySwapped, digitsInCommon, WORD_DIGITS } from "./rows";

/**
 * Sorted ids behind a fanout. Pack indexes, multi-pack indexes, commit-graphs, listings of loose objects and merged
 * indexes all have this shape, so one search serves them all. The host has checked that the ids and offsets lie in the file.
 */
@unmanaged
export class IdTable {
  file: File;
  /** The ids that start with byte `b` are at the positions from element `b` of this up to the next. */
  fanout: usize;
  idsAt: u32;
  stride: u32;
  words: u32;
  /** 0 for a table of no packs. */
  offsetsAt: u32;
  offsetStride: u32;
  /** 0 where an offset's top bit is part of it. */
  largeOffsetsAt: u32;
  largeOffsetCount: u32;
  /** For a multi-pack index, how many packs it has. Each offset then follows its pack's number. */
  packCount: u32;
  /** In a table set: the packs, each 0 if it could not be opened, and the table's place in git's order of preference. */
  packs: usize;
  rank: u32;
  /** For a merged index, the list of its tables. */
  members: usize;
}

export function initTable(table: IdTable, file: File, fanout: usize, idsAt: u32, stride: u32, words: u32): void {
  memory.fill(changetype<usize>(table), 0, offsetof<IdTable>());
  table.file = file;
  table.fanout = fanout;
  table.idsAt = idsAt;
  table.stride = stride;
  table.words = words;
}

export function setOffsets(table: IdTable, at: u32, stride: u32, largeAt: u32, largeCount: u32, packCount: u32): void {
  table.offsetsAt = at;
  table.offsetStride = stride;
  table.largeOffsetsAt = largeAt;
  table.largeOffsetCount = largeCount;
  table.packCount = packCount;
}

export function copyTable(table: IdTable, original: usize, rank: u32, packs: usize, members: usize): void {
  memory.copy(changetype<usize>(table), original, offsetof<IdTable>());
  table.rank = rank;
  table.packs = packs;
  table.members = members;
}

export function countOf(table: IdTable): u32 {
  return get(table.fanout, 256);
}

/** Where an id's bytes are, for as long as `reach` says. */
export function bytesAt(table: IdTable, position: u32): usize {
  return reach(table.file, table.idsAt + position * table.stride);
}

/**
 * For the quick forms of the rules, which read an id and its two neighbours straight from memory: the address of the
 * first id, or 0 if they are not all there.
 */
export function idsInMemory(table: IdTable): usize {
  return table.members === 0 && isWhole(table.file) && countOf(table) > 2 ? table.file.base + table.idsAt : 0;
}

export function firstWord(table: IdTable, position: u32): u32 {
  return loadBigEndian(bytesAt(table, position));
}

export function copyId(table: IdTable, position: u32, row: usize): void {
  copySwapped(row, bytesAt(table, position), table.words);
}

/**
 * A list of tables.
 *
 *   count | (table, how many ids the tables before it have)[count]
 */
export function listLength(list: usize): u32 {
  return get(list, 0);
}

export function listed(list: usize, index: u32): IdTable {
  return changetype<IdTable>(get(list, 1 + index * 2));
}

export function idsBefore(list: usize, index: u32): u32 {
  return get(list, 2 + index * 2);
}

let heldAt: u32 = 0;

/** The position that goes with what `memberWith` or `holderOf` last returned. */
export function positionInHolder(): u32 {
  return heldAt;
}

/** The table that has an id, by a number that counts through all the ids of a list. */
export function memberWith(list: usize, link: u32): IdTable {
  let index: u32 = 0;
  for (let left = listLength(list); left > 1; left -= left >> 1)
    index = select<u32>(index + (left >> 1), index, idsBefore(list, index + (left >> 1)) <= link);
  heldAt = link - idsBefore(list, index);
  return listed(list, index);
}

/** The table that really has an id. A merged index has only each id's first word, and then a link. */
export function holderOf(table: IdTable, position: u32): IdTable {
  heldAt = position;
  return table.members === 0 ? table : memberWith(table.members, load32(bytesAt(table, position) + 4));
}

/** How many leading digits the id at `position` has in common with a row. */
export function sharedDigits(table: IdTable, position: u32, id: usize): u32 {
  const bytes = bytesAt(table, position);
  const difference = loadBigEndian(bytes) ^ get(id, 0);
  if (difference !== 0) return clz<u32>(difference) >> 2;
  if (table.members === 0) return digitsInCommon(bytes, id, table.words);
  const holder = holderOf(table, position);
  return digitsInCommon(bytesAt(holder, heldAt), id, table.words);
}

const OTHER_ID = reserve(MAX_ID_BYTES);

export function sameId(a: IdTable, aPosition: u32, b: IdTable, bPosition: u32): bool {
  copyId(a, aPosition, OTHER_ID);
  return sharedDigits(b, bPosition, OTHER_ID) === b.words * WORD_DIGITS;
}

function largeOffset(table: IdTable, row: u32): u64 {
  if (row >= table.largeOffsetCount) fail(table.file, BAD_LARGE_OFFSET, 0);
  const at = table.largeOffsetsAt + row * 8;
  return ((wordAt(table.file, at) as u64) << 32) | wordAt(table.file, at + 4);
}

export function offsetAt(table: IdTable, position: u32): u64 {
  const offset = wordAt(table.file, table.offsetsAt + position * table.offsetStride);
  return offset < TOP_BIT || table.largeOffsetsAt === 0 ? offset : largeOffset(table, offset - TOP_BIT);
}

/** Which of the table's packs has an object. */
export function packNumberAt(table: IdTable, position: u32): u32 {
  if (table.offsetStride !== 8) return 0;
  const number = wordAt(table.file, table.offsetsAt + position * 8 - 4);
  if (number >= table.packCount) fail(table.file, NO_SUCH_PACK, number);
  return number;
}

export function offsetOf(table: IdTable, position: u32): f64 {
  return offsetAt(table, position) as f64;
}
