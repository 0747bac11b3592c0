import { give } from "../area";
import { get, put } from "../bytes";
import { correctedDate, levelOf, NO_GENERATION } from "./graph";
import {
  COVERED,
  EXCHANGE,
  FROM_ONE,
  FROM_OTHERS,
  LOAD_OR_THROW,
  MET_BY_GIT,
  NO_PARENT,
  SPREAD_MARKS,
  SPREAD_QUEUE,
  STEPS,
  UNTIL_GITS_CHOICE,
  UNTIL_ONE_IS_COMMON,
} from "./layout";
import { dateOf, loadCommit, parentOf } from "./loading";
import { emptyQueue, pop, push, queuedAt, queueSize } from "./queue";
import { clearColumn, columnOf, lengthOf, sizeOf, Table, withRoom } from "./table";

/** The search for common ancestors. SPREAD_MARKS has a byte for each node. */

const FROM_BOTH: u32 = FROM_ONE | FROM_OTHERS;
const COMMON: u32 = 8;
const QUEUED: u32 = 16;

/** Of the present search. `open` counts the commits that wait and are not covered. */
let open: u32 = 0;
let floor: u32 = 0;
let goesByDates = false;

export function spreadMarksOf(table: Table, node: u32): u32 {
  return node < lengthOf(table, SPREAD_MARKS) ? load<u8>(columnOf(table, SPREAD_MARKS) + node) : 0;
}

function setMarks(table: Table, node: u32, marks: u32): void {
  store<u8>(withRoom(table, SPREAD_MARKS, sizeOf(table), 1) + node, marks);
}

function mark(table: Table, node: u32, flags: u32): void {
  const before = spreadMarksOf(table, node);
  if ((before & flags) === flags || (floor > 0 && levelOf(table, node) < floor)) return;
  loadCommit(table, node, LOAD_OR_THROW, 0);
  setMarks(table, node, before | flags | QUEUED);
  if ((before & (QUEUED | COVERED)) === QUEUED) open--;
  if (!((before | flags) & COVERED)) open++;
  if (before & QUEUED) return;
  const generation: u64 = goesByDates ? correctedDate(table, node) : floor > 0 ? levelOf(table, node) : 0;
  push(table, SPREAD_QUEUE, node, generation, dateOf(table, node));
}

/** Only from a level at least as high could a better common ancestor still come. */
function isAboveAllThatWait(table: Table, node: u32): bool {
  const level = levelOf(table, node);
  for (let place = queueSize(table, SPREAD_QUEUE); place > 0; place--)
    if (levelOf(table, queuedAt(table, SPREAD_QUEUE, place)) >= level) return false;
  return true;
}

/**
 * Spreads the marks of `one`, and of the `others` that EXCHANGE lists, downward until only covered commits wait, but
 * to no commit whose level is below `lowest`. Every best common ancestor is found, and with skewed dates some that are
 * not the best. They are listed after the others, and their number is returned.
 */
export function spread(table: Table, one: u32, others: u32, lowest: u32, hasCorrectedDates: bool, ending: u32): u32 {
  open = 0;
  floor = lowest;
  goesByDates = hasCorrectedDates;
  clearColumn(table, SPREAD_MARKS);
  emptyQueue(table, SPREAD_QUEUE);
  mark(table, one, FROM_ONE);
  for (let index: u32 = 0; index < others; index++) mark(table, get(columnOf(table, EXCHANGE), index), FROM_OTHERS);
  let found: u32 = 0;
  let metByGit: u32 = 0;
  let steps: u32 = 0;
  for (; open > 0; steps++) {
    const node = pop(table, SPREAD_QUEUE);
    const own = spreadMarksOf(table, node) & ~QUEUED;
    let flags = own & (FROM_BOTH | COVERED);
    if (!(flags & COVERED)) open--;
    if (flags === FROM_BOTH && !(own & COMMON)) {
      put(withRoom(table, EXCHANGE, others + found + 1, 4), others + found++, node);
      if (ending === UNTIL_ONE_IS_COMMON && node === one) break;
      if (ending === UNTIL_GITS_CHOICE && metByGit === 0 && correctedDate(table, node) < NO_GENERATION) {
        metByGit = found;
        if (isAboveAllThatWait(table, node)) break;
      }
    }
    setMarks(table, node, flags === FROM_BOTH ? own | COMMON : own);
    if (flags === FROM_BOTH) flags |= COVERED;
    for (let index: u32 = 0, parent = parentOf(table, node, 0); parent !== NO_PARENT; ) {
      mark(table, parent, flags);
      parent = parentOf(table, node, ++index);
    }
  }
  give(STEPS, steps);
  give(MET_BY_GIT, metByGit);
  return found;
}
