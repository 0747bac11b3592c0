import { GENERATIONS_LEFT, LOAD_OR_REPORT, LOAD_QUIETLY, NO_PARENT } from "../kernel/commits/layout.js";
import { kernel } from "../kernel/host/instance.js";
import type { Steps } from "../steps.js";
import type { History } from "./history.js";

/** What a climb comes to where grafts have made a commit its own ancestor. */
export const CYCLE = -2;
/** A shorter climb takes less time than settling the history does, and never leaps. */
const LEAST_LEAP = 64;
/** More parents or generations than any table has room for. */
const LARGEST = 2 ** 31 - 1;

export interface Climb {
  /** Which parent to go to, counted from 1, and how many times. */
  parent: number;
  generations: number;
  /** Lets a long climb pass over commits by what earlier ones have learnt. It then reports nothing, and may load nothing. */
  mayLeap: boolean;
}

/** Climbs for one slice. The node is NO_PARENT if a commit on the way is absent or has too few parents. */
export function climbOnce(history: History, start: number, climb: Climb): { node: number; left: number } {
  const leaps = climb.mayLeap && climb.generations >= LEAST_LEAP;
  const commits = leaps ? history.settled() : history.current();
  const { calls, address } = commits.table;
  const parent = Math.min(climb.parent, LARGEST);
  const generations = Math.min(climb.generations, LARGEST);
  const how = climb.mayLeap ? LOAD_QUIETLY : LOAD_OR_REPORT;
  const node = commits.run(() => calls.climb(address, start, parent, generations, how, leaps));
  return { node, left: node === NO_PARENT ? 0 : kernel().numbers[GENERATIONS_LEFT] };
}

/** The same to the end, where it may also come to CYCLE. */
export function* climbFrom(history: History, start: number, climb: Climb): Steps<number> {
  for (let at = { node: start, left: climb.generations }; ; yield) {
    at = climbOnce(history, at.node, { ...climb, generations: at.left });
    if (at.node !== NO_PARENT && climb.generations - at.left > history.current().size + 1) return CYCLE;
    if (at.left === 0) return at.node;
  }
}
