import { give } from "../area";
import { append, cellAt, lengthOf, setCell, setLength } from "../columns";
import { takeStep } from "../effort";
import { generationOf, hasGeneration, levelOf } from "./graph";
import {
  COUNTING,
  COVERED,
  FROM_BOTH,
  LOAD_OR_THROW,
  MET_BY_GIT,
  NO_PARENT,
  PAINT_FINDS,
  PAINT_MARKS,
  PAINT_STEPS,
  PAINTED,
  UNTIL_GITS_CHOICE,
  UNTIL_ONE_IS_COMMON,
} from "./layout";
import { loadCommit } from "./loading";
import { dateOf, parentOf } from "./overlays";
import { pop, push, Queue, queuedAt, queueSize } from "./queue";
import { Table } from "./table";

/**
 * Hands marks down from some commits to their ancestors, newest first. It finds merge bases, and what only one of two
 * commits reaches. PAINT_MARKS has the marks of each node, and PAINTED lists the nodes that have any.
 */
@unmanaged
class Paint extends Queue {
  purpose: u32;
  /** No commit below this level is marked. */
  floor: u32;
  /** Painting goes on while any commit that waits lacks one of these marks. `open` counts those commits. */
  goal: u32;
  open: u32;
  steps: u32;
  /** How many common ancestors had been met when git would have stopped. */
  metByGit: u32;
}

const COMMON: u32 = 8;
const QUEUED: u32 = 16;

export function initPaint(paint: Paint, table: Table, purpose: u32, floor: u32): void {
  paint.table = table;
  paint.purpose = purpose;
  paint.floor = floor;
}

export function paintOf(paint: Paint, node: u32): u32 {
  return cellAt(paint, PAINT_MARKS, node);
}

function isOpen(paint: Paint, marks: u32): bool {
  return (marks & QUEUED) !== 0 && (marks & paint.goal) !== paint.goal;
}

function setMarks(paint: Paint, node: u32, marks: u32): void {
  if (isOpen(paint, paintOf(paint, node))) paint.open--;
  if (isOpen(paint, marks)) paint.open++;
  setCell(paint, PAINT_MARKS, node, marks);
}

export function setGoal(paint: Paint, goal: u32): void {
  paint.goal = goal;
  paint.open = 0;
  for (let place = queueSize(paint); place > 0; place--)
    if (isOpen(paint, paintOf(paint, queuedAt(paint, place)))) paint.open++;
}

export function paintCommit(paint: Paint, node: u32, marks: u32): void {
  const table = paint.table;
  const before = paintOf(paint, node);
  if ((before & marks) === marks || (paint.floor > 0 && levelOf(table, node) < paint.floor)) return;
  loadCommit(table, node, LOAD_OR_THROW, 0);
  if (before === 0) append(paint, PAINTED, node);
  setMarks(paint, node, before | marks | QUEUED);
  if (before & QUEUED) return;
  const generation: u64 = table.hasCorrectedDates
    ? generationOf(table, node)
    : paint.floor > 0
      ? levelOf(table, node)
      : 0;
  push(paint, node, generation, dateOf(table, node));
}

/** Only from a level at least as high could a better common ancestor still come. */
function isAboveAllThatWait(paint: Paint, node: u32): bool {
  const level = levelOf(paint.table, node);
  for (let place = queueSize(paint); place > 0; place--)
    if (levelOf(paint.table, queuedAt(paint, place)) >= level) return false;
  return true;
}

/** Lists a common ancestor, and returns whether the search may end with it. */
function endsAt(paint: Paint, node: u32): bool {
  append(paint, PAINT_FINDS, node);
  if (paint.purpose === UNTIL_ONE_IS_COMMON) return node === cellAt(paint, PAINTED, 0);
  if (paint.purpose !== UNTIL_GITS_CHOICE || paint.metByGit > 0 || !hasGeneration(paint.table, node)) return false;
  paint.metByGit = lengthOf(paint, PAINT_FINDS);
  return isAboveAllThatWait(paint, node);
}

/**
 * Paints for a slice, or up to `most` steps in all, and returns whether the goal has been reached. A search for bases
 * has then found every best common ancestor, and with skewed dates some that are not the best.
 */
export function paintOn(paint: Paint, most: u32): bool {
  const table = paint.table;
  for (; paint.open > 0 && paint.steps < most && takeStep(); paint.steps++) {
    const node = pop(paint);
    const own = paintOf(paint, node) & ~QUEUED;
    const isCommon = paint.purpose !== COUNTING && (own & ~COMMON) === FROM_BOTH;
    setMarks(paint, node, isCommon ? own | COMMON : own);
    if (own === FROM_BOTH && isCommon && endsAt(paint, node)) {
      paint.open = 0;
      break;
    }
    for (let index: u32 = 0, parent = parentOf(table, node, 0); parent !== NO_PARENT; ) {
      paintCommit(paint, parent, isCommon ? FROM_BOTH | COVERED : own & ~COMMON);
      parent = parentOf(table, node, ++index);
    }
  }
  give(PAINT_STEPS, paint.steps);
  give(MET_BY_GIT, paint.metByGit);
  return paint.open === 0;
}

function isOneSided(paint: Paint, node: u32): bool {
  return (paintOf(paint, node) & FROM_BOTH) !== FROM_BOTH;
}

/** Lists the commits that only one side reaches, and that have no such parent. */
export function listLowest(paint: Paint): void {
  setLength(paint, PAINT_FINDS, 0);
  for (let place: u32 = 0; place < lengthOf(paint, PAINTED); place++) {
    const node = cellAt(paint, PAINTED, place);
    let isLowest = isOneSided(paint, node);
    for (let index: u32 = 0; isLowest && parentOf(paint.table, node, index) !== NO_PARENT; index++)
      isLowest = !isOneSided(paint, parentOf(paint.table, node, index));
    if (isLowest) append(paint, PAINT_FINDS, node);
  }
}

/** How many commits only this side reaches. */
export function countSide(paint: Paint, side: u32): u32 {
  let count: u32 = 0;
  for (let place: u32 = 0; place < lengthOf(paint, PAINTED); place++)
    if ((paintOf(paint, cellAt(paint, PAINTED, place)) & FROM_BOTH) === side) count++;
  return count;
}
