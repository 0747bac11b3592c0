import { give, reserve } from "../area";
import { get, put } from "../bytes";
import { columnOf, withRoom } from "../columns";
import {
  DISTANCE,
  MOST_CANDIDATES,
  NO_TAG,
  ONLY_LIGHTWEIGHT,
  SEARCH_NARROWS,
  SEARCH_UNFINISHED,
  UNUSABLE_REF,
  USABLE_REF,
} from "../commits/layout";
import { Table } from "../commits/table";
import { takeStep } from "../effort";
import { emptyLine, firstInLine, joinLine, leaveLine, waitingAt, waitingCount } from "./line";
import { parentRowOf, readRow, rowAt, rowOf, UNREAD, WAITING } from "./rows";
import { beginStates, forgetStates, State, settleStates, visitState } from "./states";

/**
 * Finds the tag that git describes a commit by. Git walks newest first, takes the first few tags that it meets as
 * candidates, and counts for each the commits passed that it is not yet known to reach. The lowest count wins. With
 * equal or skewed dates that is not the true distance, so the order here is git's. Three things save most of the steps:
 *
 * - Where the walk narrows to one commit before any tag, the rest is that commit's own search, which is remembered.
 * - Once the leading candidate reaches every commit that waits, its count is final and no other can do better.
 * - A walk that falls into the state of an earlier one ends as that did.
 */

/** A walk looks for a known state before each row whose number has none of these bits. */
const CHECKPOINT_BITS: u32 = 127;
/** A walk that is cut short starts again, over rows that are by then read. So it first reads one for so many passed. */
const PASSED_FOR_A_READ: u32 = 32;

const CANDIDATES = reserve(MOST_CANDIDATES * 4);
const COUNTS = reserve(MOST_CANDIDATES * 4);

/** Of the present walk. */
let passed: u32 = 0;
let reads: u32 = 0;
let hasMetHole = false;
/** How many commits wait that the leader is not known to reach. */
let unreached: u32 = 0;
/** The dates of the oldest commit passed, and of the newest parent since the last checkpoint. */
let oldest: u64 = 0;
let newest: u64 = 0;
/** SEARCH_NARROWS has this many rows that it narrowed to, each followed by how many had been passed before it. */
let narrowed: u32 = 0;
/** How many had been passed before the last commit with a ref of no use. */
let lastUnusable = -1;
let distance: u32 = 0;

/** For searches with other refs or options than the last. */
export function beginSearches(table: Table): void {
  table.view.searches++;
  forgetStates(table);
}

/** False if the slice is over. As in git, an absent commit counts as the oldest of roots. */
function read(table: Table, number: u32): bool {
  if (!takeStep() && reads > passed / PASSED_FOR_A_READ && !hasMetHole) return false;
  reads++;
  if (!readRow(table, number)) hasMetHole = true;
  return true;
}

/** Hands a commit's marks to its parents and puts them in line. `bit` is the leader's. False if the slice is over. */
function pass(table: Table, number: u32, marks: u32, bit: u32, firstParent: bool): bool {
  const row = rowAt(table, number);
  const count = firstParent ? min(1, row.parents) : row.parents;
  row.marks = marks;
  oldest = min(oldest, row.date);
  for (let index = 0; index < count; index++) {
    const next = parentRowOf(table, number, index);
    if (rowAt(table, next).parents === UNREAD && !read(table, next)) return false;
    const parent = rowAt(table, next);
    newest = max(newest, parent.date);
    if (parent.walk === table.view.searchWalks) {
      if (parent.marks & WAITING && marks & ~parent.marks & bit) unreached--;
      parent.marks |= marks;
    } else {
      parent.walk = table.view.searchWalks;
      parent.marks = marks | WAITING;
      joinLine(table, next);
      if (!(marks & bit)) unreached++;
    }
  }
  return true;
}

/** Of the candidates whose bits are set, the first with the lowest count. */
function lowest(bits: u32): u32 {
  let best = ctz(bits);
  for (let left = bits & (bits - 1); left !== 0; left &= left - 1)
    if (get(COUNTS, ctz(left)) < get(COUNTS, best)) best = ctz(left);
  return best;
}

function countUnreached(table: Table, bit: u32): u32 {
  let count: u32 = 0;
  for (let place: u32 = 0; place < waitingCount(); place++)
    if (!(rowAt(table, waitingAt(table, place)).marks & bit)) count++;
  return count;
}

/** Whether the walk is in a known state, in which case its end has been added to the leader's count. */
function endsAsBefore(table: Table, leader: u32, toTake: u32): bool {
  const known = visitState(table, leader, toTake, get(COUNTS, leader), oldest, newest);
  newest = known === 0 ? 0 : changetype<State>(known).newest;
  if (known !== 0) put(COUNTS, leader, get(COUNTS, leader) + changetype<State>(known).count);
  return known !== 0;
}

/** The walk from its first tag on. One that follows only first parents never gets here. */
function compareCandidates(table: Table, limit: u32): i32 {
  let found: u32 = 0;
  /** The bits of the candidates that can still win, which one that the first reaches never can. */
  let running: u32 = 0;
  let hadRival = false;
  let leader: u32 = 0;
  beginStates(table);
  for (unreached = waitingCount(); unreached > 0; passed++) {
    const isAtCheckpoint = running === 1 << leader && !(firstInLine(table) & CHECKPOINT_BITS);
    if (isAtCheckpoint && endsAsBefore(table, leader, limit - found)) break;
    const number = leaveLine(table);
    let marks = rowAt(table, number).marks & ~WAITING;
    const isReached = (marks & (1 << leader)) !== 0;
    const isCandidate = found < limit && rowAt(table, number).ref === USABLE_REF;
    if (isCandidate && !(marks & 1)) {
      put(CANDIDATES, found, number);
      put(COUNTS, found, passed);
      marks |= 1 << found;
      running |= 1 << found;
      hadRival = found > 0;
    }
    for (let left = running & ~marks; left !== 0; left &= left - 1) put(COUNTS, ctz(left), get(COUNTS, ctz(left)) + 1);
    if (!isReached) {
      const before = leader;
      leader = lowest(running);
      unreached = leader === before ? unreached - 1 : countUnreached(table, 1 << leader);
    }
    if (!pass(table, number, marks, 1 << leader, false)) return SEARCH_UNFINISHED;
    if (isCandidate && ++found === limit && unreached > 0) {
      running = 1 << leader;
      // Git takes the next commit before it sees that it has enough, and puts it back behind the others of its date.
      joinLine(table, leaveLine(table));
    }
  }
  if (!hasMetHole) settleStates(table, get(COUNTS, leader), newest, hadRival);
  distance = get(COUNTS, leader);
  return rowAt(table, get(CANDIDATES, leader)).node;
}

/** The walk as far as its first tag. */
function walkToFirstTag(table: Table, limit: u32, firstParent: bool): i32 {
  // After a root, a commit that waits alone may have ancestors among those passed.
  for (let mayNarrow = true; waitingCount() > 0; passed++) {
    const row = rowAt(table, firstInLine(table));
    distance = passed;
    if (mayNarrow && waitingCount() === 1) {
      if (row.search === table.view.searches) {
        distance += row.distance;
        return row.tag;
      }
      const narrows = withRoom(table.view, SEARCH_NARROWS, narrowed + 1, 8);
      put(narrows, narrowed * 2, firstInLine(table));
      put(narrows, narrowed++ * 2 + 1, passed);
    }
    if (row.ref === USABLE_REF) return waitingCount() === 1 ? row.node : compareCandidates(table, limit);
    if (row.ref === UNUSABLE_REF) lastUnusable = passed;
    if (row.parents <= 0) mayNarrow = false;
    if (!pass(table, leaveLine(table), 0, 0, firstParent)) return SEARCH_UNFINISHED;
  }
  return NO_TAG;
}

/** Returns the tagged commit, or one of the values in `commits/layout.ts`, and gives the distance. */
export function findNearestTag(table: Table, node: u32, candidates: u32, firstParent: bool): i32 {
  const start = rowOf(table, node);
  hasMetHole = rowAt(table, start).parents === UNREAD && !readRow(table, start);
  passed = narrowed = reads = 0;
  lastUnusable = -1;
  oldest = u64.MAX_VALUE;
  newest = 0;
  rowAt(table, start).walk = ++table.view.searchWalks;
  rowAt(table, start).marks = WAITING;
  emptyLine();
  joinLine(table, start);
  const tag = walkToFirstTag(table, candidates, firstParent);
  if (tag === SEARCH_UNFINISHED) return tag;
  // The commits that the walk narrowed to now have their own answers.
  for (let index: u32 = 0; index < narrowed && !hasMetHole; index++) {
    const row = rowAt(table, get(columnOf(table.view, SEARCH_NARROWS), index * 2));
    const before = get(columnOf(table.view, SEARCH_NARROWS), index * 2 + 1);
    row.search = table.view.searches;
    row.tag = tag === NO_TAG && lastUnusable >= (before as i32) ? ONLY_LIGHTWEIGHT : tag;
    row.distance = distance - before;
  }
  give(DISTANCE, distance);
  return tag === NO_TAG && lastUnusable >= 0 ? ONLY_LIGHTWEIGHT : tag;
}
