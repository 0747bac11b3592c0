import { reserve } from "../area";
import { bitsFor, get, getWide, putWide } from "../bytes";
import { fail } from "../files";
import { IDS_OUT_OF_ORDER, MAX_ID_BYTES } from "../layout";
import { bump, sizesToStarts, sortSlots } from "../sort";
import { compareRows, copyRow } from "./rows";
import { copyId, firstWord, IdTable, idsBefore, listed, listLength, memberWith, positionInHolder } from "./table";

/** One bucket of many tables, in one order. */

const MOST_SLOT_BITS: u32 = 15;
const SLOTS = reserve(4 << MOST_SLOT_BITS);
const NEXT_ID = reserve(MAX_ID_BYTES);

/** Writes each id's first word above its link, in order. It is a counting sort on the bits after the bucket's. */
function sortBucket(list: usize, bucket: u32, keys: usize, count: u32): void {
  const bits = min(bitsFor(count | 1), MOST_SLOT_BITS);
  memory.fill(SLOTS, 0, 4 << bits);
  for (let pass = 0; pass < 2; pass++) {
    if (pass === 1) sizesToStarts(SLOTS, 1 << bits);
    for (let index: u32 = 0; index < listLength(list); index++) {
      const table = listed(list, index);
      const before = idsBefore(list, index);
      for (let position = get(table.fanout, bucket), end = get(table.fanout, bucket + 1); position < end; position++) {
        const word = firstWord(table, position);
        const place = bump(SLOTS, (word << 8) >>> (32 - bits));
        // A file that is written to between the passes must not lead outside the keys.
        if (pass === 1) putWide(keys, min(place, count - 1), ((word as u64) << 32) | (before + position));
      }
    }
  }
  sortSlots(keys, SLOTS, 0, 1 << bits);
}

/** Fills one bucket of a merged index. An entry is an id's first four bytes and then its link. */
export function buildMergedBucket(merged: IdTable, bucket: u32): void {
  const start = get(merged.fanout, bucket);
  const count = get(merged.fanout, bucket + 1) - start;
  const entries = merged.file.base + start * 8;
  sortBucket(merged.members, bucket, entries, count);
  for (let entry: u32 = 0; entry < count; entry++) {
    const key = getWide(entries, entry);
    putWide(entries, entry, (key << 32) | bswap<u32>((key >> 32) as u32));
  }
}

/** Adds NEXT_ID to ascending rows that end at `end`, unless they have it, and returns their new end. */
function insert(rows: usize, end: usize, words: u32): usize {
  const rowBytes = words * 4;
  let to = end;
  for (; to > rows; to -= rowBytes) {
    const order = compareRows(to - rowBytes, NEXT_ID, words);
    if (order === 0) return end;
    if (order < 0) break;
  }
  if (to < end) memory.copy(to + rowBytes, to, end - to);
  copyRow(to, NEXT_ID, words);
  return end + rowBytes;
}

/** An id that is out of its place is one that damage has made up. Only first words are compared. */
function checkOrder(table: IdTable, bucket: u32): void {
  let last = bucket << 24;
  for (let position = get(table.fanout, bucket), end = get(table.fanout, bucket + 1); position < end; position++) {
    const word = firstWord(table, position);
    if (word < last || word >> 24 !== bucket) fail(table.file, IDS_OUT_OF_ORDER, position);
    last = word;
  }
}

/** Writes the bucket's `count` ids as ascending rows, each once, and returns how many that makes. `keys` is scratch. */
export function listBucket(list: usize, bucket: u32, count: u32, keys: usize, rows: usize): u32 {
  const first = listed(list, 0);
  const isSingle = listLength(list) === 1;
  for (let index: u32 = 0; index < listLength(list); index++) checkOrder(listed(list, index), bucket);
  if (!isSingle) sortBucket(list, bucket, keys, count);
  let end = rows;
  for (let rank: u32 = 0; rank < count; rank++) {
    if (isSingle) copyId(first, get(first.fanout, bucket) + rank, NEXT_ID);
    else {
      const table = memberWith(list, getWide(keys, rank) as u32);
      copyId(table, positionInHolder(), NEXT_ID);
    }
    end = insert(rows, end, first.words);
  }
  return ((end - rows) as u32) / (first.words * 4);
}
