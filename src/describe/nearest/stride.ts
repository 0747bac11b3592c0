import type { Frontier } from "./frontier.js";
import { type CommitRows, FACTS, FIRST, MARKS, PLAIN, WAITING, WALK, WIDTH } from "./rows.js";

/** What every step of a walk keeps up to date. */
export class Tally {
  walk = 0;
  passed = 0;
  /** How many commits wait that the leader is not known to reach. */
  unreached = 0;
  /** The dates of the oldest commit passed, and of the newest parent since the last checkpoint. */
  oldest = Infinity;
  newest = -Infinity;
}

/** A longer line is left to `Frontier.push`, which can halve. */
const LONGEST_LINE = 512;

/**
 * Takes a walk's steps for as long as they are plain, and returns how many of those commits lacked the leader's `bit`.
 * It stops before a commit that waits alone, has a ref, is a root or an octopus, has a parent that is unread, or has
 * none of `stopBits` in its row's number. `TagFinder.pass` is the rule. This has no rare branch and makes no call, so
 * it is compiled early and once, which is most of the time that a few thousand searches take.
 */
export function stride(rows: CommitRows, frontier: Frontier, tally: Tally, bit: number, stopBits: number): number {
  const { cells, dates } = rows;
  const { line } = frontier;
  const { walk } = tally;
  let { size } = frontier;
  let { unreached, oldest, newest } = tally;
  let steps = 0;
  let lacking = 0;
  for (; size > 1 && size < LONGEST_LINE && unreached > 0; steps++) {
    const row = line[size - 1];
    const at = row * WIDTH;
    const count = cells[at + FACTS] - PLAIN - 1;
    if (count < 1 || count > 2 || (row & stopBits) === 0) break;
    const last = at + FIRST + count - 1;
    if (!(cells[cells[at + FIRST] * WIDTH + FACTS] & cells[cells[last] * WIDTH + FACTS] & PLAIN)) break;
    const marks = cells[at + MARKS] & ~WAITING;
    const lacks = (marks & bit) === 0 ? 1 : 0;
    cells[at + MARKS] = marks;
    size--;
    lacking += lacks;
    unreached -= lacks;
    oldest = Math.min(oldest, dates[row]);
    for (let link = at + FIRST; link <= last; link++) {
      const parent = cells[link];
      const to = parent * WIDTH;
      const date = dates[parent];
      newest = Math.max(newest, date);
      if (cells[to + WALK] === walk) {
        const before = cells[to + MARKS];
        cells[to + MARKS] = before | marks;
        unreached -= (before & (WAITING | bit)) === WAITING ? 1 - lacks : 0;
        continue;
      }
      cells[to + WALK] = walk;
      cells[to + MARKS] = marks | WAITING;
      unreached += lacks;
      let place = size++;
      for (; place > 0 && dates[line[place - 1]] >= date; place--) line[place] = line[place - 1];
      line[place] = parent;
    }
  }
  frontier.size = size;
  tally.passed += steps;
  tally.unreached = unreached;
  tally.oldest = oldest;
  tally.newest = newest;
  return lacking;
}
