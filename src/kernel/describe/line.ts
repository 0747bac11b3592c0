import { get, put } from "../bytes";
import { columnOf, withRoom } from "../columns";
import { SEARCH_LINE } from "../commits/layout";
import { Table } from "../commits/table";
import { rowAt } from "./rows";

/**
 * The rows that wait in a walk, newest first and then first come. It is a sorted array with the next row at its end.
 * A parent mostly belongs at or near that end, and two walks in the same state have equal arrays.
 */
let lineLength: u32 = 0;

export function waitingCount(): u32 {
  return lineLength;
}

/** An entry that passes more than this many others is placed by halving, and they are moved as a block. */
const NEAR: u32 = 256;

export function emptyLine(): void {
  lineLength = 0;
}

export function waitingAt(table: Table, place: u32): u32 {
  return get(columnOf(table.view, SEARCH_LINE), place);
}

export function firstInLine(table: Table): u32 {
  return waitingAt(table, lineLength - 1);
}

export function leaveLine(table: Table): u32 {
  return waitingAt(table, --lineLength);
}

export function joinLine(table: Table, number: u32): void {
  const line = withRoom(table.view, SEARCH_LINE, lineLength + 1, 4);
  const date = rowAt(table, number).date;
  const length = lineLength++;
  let place = length;
  if (place > NEAR && rowAt(table, get(line, place - NEAR)).date >= date) {
    for (let low: u32 = 0; low < place; ) {
      const middle = (low + place) >> 1;
      if (date > rowAt(table, get(line, middle)).date) low = middle + 1;
      else place = middle;
    }
    memory.copy(line + place * 4 + 4, line + place * 4, (length - place) * 4);
  } else
    for (; place > 0 && rowAt(table, get(line, place - 1)).date >= date; place--)
      put(line, place, get(line, place - 1));
  put(line, place, number);
}
