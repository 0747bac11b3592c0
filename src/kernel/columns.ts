import { get, put } from "./bytes";
import { makeRoom } from "./imports";
import { HEAD_ADDRESS, HEAD_CELLS, HEAD_COUNT, HEAD_LENGTH } from "./layout";

/**
 * A struct that has columns: arrays which the host makes longer on request. The heads of its columns lie just before
 * its fields, with the first column nearest.
 *
 *   ... | head of column 1 | head of column 0 | fields
 *
 * A column is used either as an array, in which all that has not been written is zero, or as a list with a count.
 */
@unmanaged
export class Columns {}

function headOf(owner: Columns, column: u32): usize {
  return changetype<usize>(owner) - (column + 1) * HEAD_CELLS * 4;
}

/** Where a column is. Making room in it can move it. */
export function columnOf(owner: Columns, column: u32): usize {
  return get(headOf(owner, column), HEAD_ADDRESS);
}

export function bytesOf(owner: Columns, column: u32): u32 {
  return get(headOf(owner, column), HEAD_LENGTH);
}

/** `columnOf`, with room for `count` elements of `width` bytes. */
export function withRoom(owner: Columns, column: u32, count: u32, width: u32): usize {
  const bytes = (count as u64) * width;
  if (bytes > bytesOf(owner, column)) makeRoom(changetype<usize>(owner), column, bytes as i64 as f64);
  return columnOf(owner, column);
}

export function clearColumn(owner: Columns, column: u32): void {
  memory.fill(columnOf(owner, column), 0, bytesOf(owner, column));
  setLength(owner, column, 0);
}

/** An element of an array of 32-bit numbers, which need not have room for it. */
export function cellAt(owner: Columns, column: u32, index: u32): u32 {
  return index < bytesOf(owner, column) >> 2 ? get(columnOf(owner, column), index) : 0;
}

export function setCell(owner: Columns, column: u32, index: u32, value: u32): void {
  put(withRoom(owner, column, index + 1, 4), index, value);
}

/** How many elements a list has. */
export function lengthOf(owner: Columns, column: u32): u32 {
  return get(headOf(owner, column), HEAD_COUNT);
}

export function setLength(owner: Columns, column: u32, count: u32): void {
  put(headOf(owner, column), HEAD_COUNT, count);
}

export function append(owner: Columns, column: u32, value: u32): void {
  const count = lengthOf(owner, column);
  setCell(owner, column, count, value);
  setLength(owner, column, count + 1);
}

export function takeLast(owner: Columns, column: u32): u32 {
  setLength(owner, column, lengthOf(owner, column) - 1);
  return get(columnOf(owner, column), lengthOf(owner, column));
}

/** Makes a list of bytes longer, and returns where the new bytes go. The usual slack follows them. */
export function extend(owner: Columns, column: u32, bytes: u32): usize {
  const count = lengthOf(owner, column);
  const start = withRoom(owner, column, count + bytes, 1) + count;
  setLength(owner, column, count + bytes);
  return start;
}
