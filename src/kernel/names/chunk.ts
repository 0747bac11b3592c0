import { reserve } from "../area";
import { get, load32, put } from "../bytes";
import { writeHex } from "../ids/hex";
import { bucketOf, copyRow, WORD_DIGITS } from "../ids/rows";
import { DEFERRED, UNITS } from "../layout";
import { bump, sizesToStarts } from "../sort";
import {
  BUCKET_STARTS,
  DEFERRED_ROW,
  NAME_DIGITS,
  NAME_IDS,
  NAME_ROWS,
  ROW_DIGITS,
  ROW_IDS,
  ROW_STATUS,
} from "./layout";

const NEXT_ROWS = reserve(UNITS * 4);

export function nameId(chunk: usize, index: u32, words: u32): usize {
  return chunk + NAME_IDS + index * words * 4;
}

export function rowId(chunk: usize, row: u32, words: u32): usize {
  return chunk + ROW_IDS + row * words * 4;
}

export function rowOf(chunk: usize, index: u32): u32 {
  return get(chunk + NAME_ROWS, index);
}

export function statusOf(chunk: usize, row: u32): i32 {
  return load<u8>(chunk + row, ROW_STATUS);
}

/** How many names are ids or prefixes. */
export function countHex(chunk: usize, count: u32): u32 {
  let hex: u32 = 0;
  let index: u32 = 0;
  // Adding 127 sets the top bit of every byte but a zero, and a count of digits is too small to carry.
  for (; index + 4 <= count; index += 4)
    hex += popcnt<u32>((load32(chunk + NAME_DIGITS + index) + 0x7f7f7f7f) & 0x80808080);
  for (; index < count; index++) hex += load<u8>(chunk + index, NAME_DIGITS) === 0 ? 0 : 1;
  return hex;
}

/** Gives each id or prefix a row, by a counting sort. */
export function groupByBucket(chunk: usize, count: u32, words: u32): void {
  const starts = chunk + BUCKET_STARTS;
  memory.fill(starts, 0, (UNITS + 1) * 4);
  for (let index: u32 = 0; index < count; index++)
    if (load<u8>(chunk + index, NAME_DIGITS) !== 0) bump(starts, bucketOf(nameId(chunk, index, words)));
  sizesToStarts(starts, UNITS + 1);
  memory.copy(NEXT_ROWS, starts, UNITS * 4);
  memory.fill(chunk + ROW_STATUS, DEFERRED as u8, count);
  for (let index: u32 = 0; index < count; index++) {
    const digits = load<u8>(chunk + index, NAME_DIGITS);
    const row: u32 = digits === 0 ? DEFERRED_ROW : bump(NEXT_ROWS, bucketOf(nameId(chunk, index, words)));
    put(chunk + NAME_ROWS, index, row);
    store<u8>(chunk + row, digits, ROW_DIGITS);
    copyRow(rowId(chunk, row, words), nameId(chunk, index, words), words);
  }
}

/** Writes the digits of the ids that the names from `from` on were found to have. */
export function writeFoundIds(chunk: usize, from: u32, count: u32, words: u32, text: usize): void {
  for (let done: u32 = 0; done < count; done++)
    writeHex(text + done * words * WORD_DIGITS, rowId(chunk, rowOf(chunk, from + done), words), words);
}
