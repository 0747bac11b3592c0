import { CYCLE, LOAD_OR_REPORT, LOAD_QUIETLY, NO_PARENT } from "./layout";
import { loadCommit, parentOf } from "./loading";
import { sizeOf, Table } from "./table";

/** Goes to parent `number`, counted from 1, so many times. NO_PARENT if a commit on the way is absent or has too few. */
export function climb(table: Table, start: u32, number: u32, generations: u32, isQuiet: bool): i32 {
  let node: i32 = start;
  for (let step: u32 = 0; step < generations && node !== NO_PARENT; step++) {
    if (step > sizeOf(table)) return CYCLE;
    const child = node;
    if (!loadCommit(table, child, isQuiet ? LOAD_QUIETLY : LOAD_OR_REPORT, 0)) return NO_PARENT;
    for (let index: u32 = 0; index < number && node !== NO_PARENT; index++) node = parentOf(table, child, index);
  }
  return node;
}
