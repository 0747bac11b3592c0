import { append, bytesOf, cellAt, columnOf, setCell, withRoom } from "../columns";
import { NO_PARENT } from "../commits/layout";
import { parentOf, roundedDate } from "../commits/overlays";
import { Queue } from "../commits/queue";
import { Table } from "../commits/table";
import { MARKS, NEW_PARENTS, NEW_PARENTS_AT } from "./layout";

/**
 * One walk over commits, as `git rev-list` makes it. All its state is here and in its columns, so any number of walks
 * can be under way. Take this history, where time runs to the right:
 *
 *   A--B--D--F--G      newest first   G F E D C B A
 *       \    /         topological    G F E C D B A
 *        C--E          D..G           G F E C
 *
 * A walk that excludes nothing and has no order gives each commit as it leaves the queue. Any other is first settled:
 * it runs to its end, since a commit may prove excluded after it has been passed. Its commits then come from a list.
 */
@unmanaged
export class Walk extends Queue {
  /** Seconds since 1970. An older commit also hides all that is beneath it. */
  since: f64;
  until: f64;
  /** How many commits are still to be skipped, and then to be given. */
  toSkip: f64;
  toGive: f64;
  minParents: f64;
  maxParents: f64;
  options: u32;
  /** The paths that matter, or 0 if all do. */
  paths: usize;
  /** The column from which commits are given, which is at first the queue, and the next place in it. */
  source: u32;
  position: u32;
  /** How many tips have been loaded, and how many of them put in the queue. */
  loadedTips: u32;
  queuedTips: u32;
  includedWaiting: u32;
  /** How many excluded commits have been taken since the last that could still matter. */
  idleSteps: u32;
}

export function initWalk(walk: Walk, table: Table, options: u32, paths: usize): void {
  walk.table = table;
  walk.options = options;
  walk.paths = paths;
}

export function limitWalk(
  walk: Walk,
  since: f64,
  until: f64,
  skip: f64,
  most: f64,
  minParents: f64,
  maxParents: f64,
): void {
  walk.since = since;
  walk.until = until;
  walk.toSkip = skip;
  walk.toGive = most;
  walk.minParents = minParents;
  walk.maxParents = maxParents;
}

export function hasOption(walk: Walk, option: u32): bool {
  return (walk.options & option) !== 0;
}

export function marksOf(walk: Walk, node: u32): u32 {
  return node < bytesOf(walk, MARKS) >> 1 ? load<u16>(columnOf(walk, MARKS) + node * 2) : 0;
}

export function hasMark(walk: Walk, node: u32, marks: u32): bool {
  return (marksOf(walk, node) & marks) !== 0;
}

export function addMarks(walk: Walk, node: u32, marks: u32): void {
  const at = withRoom(walk, MARKS, node + 1, 2) + node * 2;
  store<u16>(at, load<u16>(at) | marks);
}

/** For a commit that has some marks. */
export function removeMarks(walk: Walk, node: u32, marks: u32): void {
  store<u16>(columnOf(walk, MARKS) + node * 2, marksOf(walk, node) & ~marks);
}

export function isTooOld(walk: Walk, node: u32): bool {
  return walk.since > 0 && roundedDate(walk.table, node) < walk.since;
}

export function isTooNew(walk: Walk, node: u32): bool {
  return walk.until < Infinity && roundedDate(walk.table, node) > walk.until;
}

/**
 * `parentOf`, as the walk sees it. Paths may have given a commit other parents. NEW_PARENTS_AT then has, for its node,
 * one more than the place in NEW_PARENTS where they start. They end with NO_PARENT.
 */
export function parentIn(walk: Walk, node: u32, index: u32): i32 {
  const at = cellAt(walk, NEW_PARENTS_AT, node);
  return at === 0 ? parentOf(walk.table, node, index) : cellAt(walk, NEW_PARENTS, at - 1 + index);
}

export function countParents(walk: Walk, node: u32): u32 {
  let count: u32 = 0;
  while (parentIn(walk, node, count) !== NO_PARENT) count++;
  return count;
}

/** Gives a commit the parents that have been added to NEW_PARENTS from `start` on. */
export function replaceParents(walk: Walk, node: u32, start: u32): void {
  append(walk, NEW_PARENTS, NO_PARENT);
  setCell(walk, NEW_PARENTS_AT, node, start + 1);
}
