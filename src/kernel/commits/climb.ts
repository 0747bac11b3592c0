import { give } from "../area";
import { cellAt, setCell } from "../columns";
import { takeStep } from "../effort";
import { GENERATIONS_LEFT, LANDINGS, LOAD_QUIETLY, NO_PARENT } from "./layout";
import { loadCommit } from "./loading";
import { parentOf } from "./overlays";
import { Table } from "./table";

/**
 * Goes down from a commit by parents. A climb along first parents may leap, so that many names such as `HEAD~n` cost one
 * pass over the history. LANDINGS has two cells for each node: where its short leap and its long leap end, plus one.
 */

const SHORT_LEAP: u32 = 32;
const LONG_LEAP: u32 = SHORT_LEAP * SHORT_LEAP;

/** `number` counts from 1. */
function parentNumbered(table: Table, node: u32, number: u32, how: u32): i32 {
  let parent = loadCommit(table, node, how, 0) ? (node as i32) : NO_PARENT;
  for (let index: u32 = 0; index < number && parent !== NO_PARENT; index++) parent = parentOf(table, node, index);
  return parent;
}

function leap(table: Table, start: u32, isLong: bool): i32 {
  const cell = start * 2 + (isLong ? 1 : 0);
  if (cellAt(table.view, LANDINGS, cell) !== 0) return cellAt(table.view, LANDINGS, cell) - 1;
  let node: i32 = start;
  for (let step: u32 = 0; step < SHORT_LEAP && node !== NO_PARENT; step++)
    node = isLong ? leap(table, node, false) : parentNumbered(table, node, 1, LOAD_QUIETLY);
  setCell(table.view, LANDINGS, cell, node + 1);
  return node;
}

/**
 * Goes to parent `number` so many times, or until the slice is over, and gives how many are left. NO_PARENT if a commit
 * on the way is absent or has too few. With `mayLeap` the number must be 1, and the commits between may not get loaded.
 */
export function climb(table: Table, start: u32, number: u32, generations: u32, how: u32, mayLeap: bool): i32 {
  let node: i32 = start;
  let left = generations;
  while (left > 0 && node !== NO_PARENT && takeStep()) {
    const length = !mayLeap || left < SHORT_LEAP ? 1 : left < LONG_LEAP ? SHORT_LEAP : LONG_LEAP;
    node = length === 1 ? parentNumbered(table, node, number, how) : leap(table, node, length === LONG_LEAP);
    left -= length;
  }
  give(GENERATIONS_LEFT, left);
  return node;
}
