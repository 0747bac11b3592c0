import { give } from "../area";
import { SPACE, TAB, ZERO } from "../ascii";
import { copyLoosely, get, load64, store32, store64 } from "../bytes";
import { writeHex } from "../ids/hex";
import { findUniqueAbbrev } from "../ids/ring";
import { copySwapped, WORD_DIGITS } from "../ids/rows";
import { ABSENT, COMMIT, FOUND, STOPPED_AT, TAG } from "../layout";
import { rowId, rowOf, statusOf } from "./chunk";
import {
  ABBREVIATION_FIELD,
  DELTA_BASE_FIELD,
  DISK_SIZE_FIELD,
  ID_FIELD,
  LINE_ENDS,
  MODE_FIELD,
  NAME_ENDS,
  NAME_FIELD,
  NAME_MODES,
  NAME_STARTS,
  NO_FIELD,
  ROW_CELLS,
  ROW_DELTA_BASES,
  ROW_DISK_SIZES,
  ROW_LENGTHS,
  SIZE_FIELD,
  STATUS_FIELD,
  TEXT,
  TYPE_FIELD,
} from "./layout";

/**
 * Writes answers straight from a chunk's columns, as lines or as columns in the order of the names.
 *
 * A template for a line is a run of numbers. Fields are written in whole words and may overshoot; what follows
 * writes over the excess.
 *
 *   room for a line | how many fields repeat the input | steps | (field, four bytes of text, their length)[steps]
 */

const MODE_DIGITS: u32 = 6;
/** "commit", "tree", "blob" and "tag", in eight bytes each. */
const TYPE_NAMES = memory.data<u8>(
  [
    99, 111, 109, 109, 105, 116, 0, 0, 116, 114, 101, 101, 0, 0, 0, 0, 98, 108, 111, 98, 0, 0, 0, 0, 116, 97, 103, 0, 0,
    0, 0, 0,
  ],
  8,
);

/** The four decimal digits of a number below 10,000, first in the lowest byte. The multiplications divide by 100 and 10. */
function fourDecimals(value: u32): u32 {
  const hundreds = (value * 5243) >> 19;
  const halves = hundreds | ((value - hundreds * 100) << 16);
  const tens = ((halves * 103) >> 10) & 0x000f000f;
  return tens | ((halves - tens * 10) << 8);
}

function writeDecimal(at: usize, value: u64): usize {
  if (value >= 10000) {
    const end = writeDecimal(at, value / 10000);
    store32(end, fourDecimals((value % 10000) as u32) | 0x30303030);
    return end + 4;
  }
  const digits = fourDecimals(value as u32);
  const zeros = ctz<u32>(digits | 0x01000000) >> 3;
  store32(at, (digits | 0x30303030) >>> (zeros * 8));
  return at + 4 - zeros;
}

function writeRareField(field: u32, chunk: usize, index: u32, words: u32, at: usize): usize {
  const row = rowOf(chunk, index);
  if (field === DISK_SIZE_FIELD) return writeDecimal(at, load<f64>(chunk + row * 8, ROW_DISK_SIZES) as u64);
  if (field === DELTA_BASE_FIELD) {
    writeHex(at, chunk + ROW_DELTA_BASES + row * words * 4, words);
    return at + words * WORD_DIGITS;
  }
  if (field === MODE_FIELD) {
    const mode = get(chunk + NAME_MODES, index);
    for (let digit: u32 = 0; digit < MODE_DIGITS; digit++)
      store<u8>(at + digit, ZERO + ((mode >> (15 - digit * 3)) & 7));
    return mode === 0 ? at : at + MODE_DIGITS;
  }
  const isName = field === NAME_FIELD;
  const end = chunk + TEXT + get(chunk + (isName ? NAME_ENDS : LINE_ENDS), index);
  let from = chunk + TEXT + get(chunk + (isName ? NAME_STARTS : NAME_ENDS), index);
  while (!isName && from < end && (load<u8>(from) === SPACE || load<u8>(from) === TAB)) from++;
  copyLoosely(at, from, end - from);
  return at + (end - from);
}

function writeLine(template: usize, chunk: usize, index: u32, words: u32, start: usize): usize {
  const row = rowOf(chunk, index);
  let at = start;
  for (let step = template + 12, end = step + get(template, 2) * 12; step < end; step += 12) {
    const field = get(step, 0);
    if (field === ID_FIELD) {
      writeHex(at, rowId(chunk, row, words), words);
      at += words * WORD_DIGITS;
    } else if (field === TYPE_FIELD) {
      const type = get(chunk + ROW_CELLS, row) & 7;
      store64(at, load64(TYPE_NAMES + (type - 1) * 8));
      at += type === COMMIT ? 6 : type === TAG ? 3 : 4;
    } else if (field === SIZE_FIELD) at = writeDecimal(at, get(chunk + ROW_CELLS, row) >>> 3);
    else if (field === ABBREVIATION_FIELD) {
      const length = load<u8>(chunk + row, ROW_LENGTHS);
      copyLoosely(at, findUniqueAbbrev(rowId(chunk, row, words), length), length);
      at += length;
    } else if (field !== NO_FIELD) at = writeRareField(field, chunk, index, words, at);
    store32(at, get(step, 1));
    at += get(step, 2);
  }
  return at;
}

/**
 * Writes a line for each name from `from` up to `end`, by one template if it was found and by another, unless that
 * is 0, if it is absent. Stops at any other name, and at one that might not fit `room`. Gives the length written,
 * and returns where it stopped.
 */
export function writeLines(
  chunk: usize,
  from: u32,
  end: u32,
  words: u32,
  ifFound: usize,
  ifAbsent: usize,
  start: usize,
  room: u32,
): u32 {
  let at = start;
  let index = from;
  for (; index < end; index++) {
    const status = statusOf(chunk, rowOf(chunk, index));
    const template = status === FOUND ? ifFound : status === ABSENT ? ifAbsent : 0;
    if (template === 0) break;
    let most: u64 = get(template, 0);
    if (get(template, 1) !== 0)
      most += (get(template, 1) as u64) * (get(chunk + LINE_ENDS, index) - get(chunk + NAME_STARTS, index));
    if (most + (at - start) > room) break;
    at = writeLine(template, chunk, index, words, at);
  }
  give(STOPPED_AT, (at - start) as u32);
  return index;
}

/** Writes one field of every name as a column of the library's tables, with zeros for a name that was not found. */
export function writeColumn(chunk: usize, count: u32, words: u32, field: u32, to: usize): void {
  for (let index: u32 = 0; index < count; index++) {
    const row = rowOf(chunk, index);
    const isFound = statusOf(chunk, row) === FOUND;
    const cell = isFound ? get(chunk + ROW_CELLS, row) : 0;
    if (field === ID_FIELD) {
      if (isFound) copySwapped(to + index * words * 4, rowId(chunk, row, words), words);
      else memory.fill(to + index * words * 4, 0, words * 4);
    } else if (field === STATUS_FIELD) store<u8>(to + index, isFound ? 0 : 1);
    else if (field === TYPE_FIELD) store<u8>(to + index, cell & 7);
    else if (field === SIZE_FIELD) store<f64>(to + index * 8, cell >>> 3);
    else if (field === DISK_SIZE_FIELD)
      store<f64>(to + index * 8, isFound ? load<f64>(chunk + row * 8, ROW_DISK_SIZES) : 0);
    else store<u8>(to + index, isFound ? load<u8>(chunk + row, ROW_LENGTHS) : 0);
  }
}
