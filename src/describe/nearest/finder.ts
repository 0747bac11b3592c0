import type { Commits } from "../../history/commits.js";
import { grown } from "../../platform/memory/large-memory.js";
import type { TagSet } from "../tag-set.js";
import { Endings } from "./endings.js";
import { Frontier } from "./frontier.js";
import {
  CommitRows,
  DISTANCE,
  FACTS,
  FIRST,
  MARKS,
  OCTOPUS,
  PARENTS,
  SEARCH,
  TAG,
  UNUSABLE_REF,
  USABLE_REF,
  WAITING,
  WALK,
  WIDTH,
} from "./rows.js";
import { stride, Tally } from "./stride.js";

export interface Search {
  tags: TagSet;
  firstParent: boolean;
  /** From 1 to MOST_CANDIDATES. */
  candidates: number;
}

export interface Nearest {
  /** The tagged commit, or one of the two values below. */
  node: number;
  distance: number;
}

const NO_TAG = -1;
export const ONLY_LIGHTWEIGHT = -2;
/** Git takes no more than this, whatever is asked. */
export const MOST_CANDIDATES = 28;

/** A row holds the number of a walk in 32 bits. */
const MOST_WALKS = 2 ** 30;
/** A walk looks for a known ending before each row whose number has none of these bits. */
const CHECKPOINT_BITS = 127;
/** A walk that pauses starts again, over rows that are by then read. So it first reads enough to repay that. */
const LEAST_READS_BEFORE_PAUSE = 256;
const STEPS_FOR_A_READ = 128;
const PAUSED = 2 ** 30;

const finders = new WeakMap<Commits, TagFinder>();

/**
 * Finds the tag that git describes a commit by. Git walks newest first, takes the first few tags that it meets as
 * candidates, and counts for each the commits passed that it is not yet known to reach. The lowest count wins. With
 * equal or skewed dates that is not the true distance, so the order here is git's. Three things save most of the steps:
 *
 * - Where the walk narrows to one commit before any tag, the rest is that commit's own search, which is remembered.
 * - Once the leading candidate reaches every commit that waits, its count is final and no other can do better.
 * - A walk that falls into the state of an earlier one takes its `Endings`.
 */
export class TagFinder {
  private readonly rows: CommitRows;
  private readonly frontier: Frontier;
  private readonly endings = new Endings();
  private readonly candidates = new Int32Array(MOST_CANDIDATES);
  private readonly counts = new Int32Array(MOST_CANDIDATES);
  private search: Search | undefined = undefined;
  private searches = 0;

  // The rest is of the present walk.
  private readonly tally = new Tally();
  /** The rows that it narrowed to, each followed by how many had been passed before it. */
  private narrows: Int32Array = new Int32Array(1024);
  private narrowed = 0;
  /** How many had been passed before the last commit with a ref of no use. */
  private lastUnusable = -1;
  private reads = 0;
  private hasMetHole = false;
  private shouldPause: (() => boolean) | undefined = undefined;

  private constructor(commits: Commits) {
    this.rows = new CommitRows(commits);
    this.frontier = new Frontier(this.rows);
  }

  /** `commits` must come from `History.settled`. */
  static of(commits: Commits): TagFinder {
    const known = finders.get(commits);
    if (known && known.tally.walk < MOST_WALKS) return known;
    const finder = new TagFinder(commits);
    finders.set(commits, finder);
    return finder;
  }

  /** Undefined if it stopped because `shouldPause`. */
  find(node: number, search: Search, shouldPause?: () => boolean): Nearest | undefined {
    const { rows, frontier, tally } = this;
    if (search.tags.size === 0) return { node: NO_TAG, distance: 0 };
    this.prepare(search);
    const start = rows.rowOf(node);
    this.hasMetHole = !(rows.cells[start * WIDTH + FACTS] & PARENTS) && !rows.read(start);
    tally.passed = this.narrowed = this.reads = 0;
    this.lastUnusable = -1;
    tally.oldest = Infinity;
    tally.unreached = 1;
    this.shouldPause = shouldPause;
    rows.cells[start * WIDTH + WALK] = ++this.tally.walk;
    rows.cells[start * WIDTH + MARKS] = WAITING;
    frontier.size = 0;
    frontier.push(start);
    const nearest = this.approach(search);
    this.shouldPause = undefined;
    return nearest && this.remember(nearest);
  }

  /** The walk as far as its first tag. */
  private approach(search: Search): Nearest | undefined {
    const { rows, frontier, tally } = this;
    // After a root, a commit that waits alone may have ancestors among those passed.
    for (let mayNarrow = true; frontier.size > 0; tally.passed++) {
      if (frontier.size > 1) stride(rows, frontier, tally, 0, -1);
      const { cells } = rows;
      const row = frontier.first;
      if (mayNarrow && frontier.size === 1) {
        if (cells[row * WIDTH + SEARCH] === this.searches)
          return { node: cells[row * WIDTH + TAG], distance: cells[row * WIDTH + DISTANCE] + tally.passed };
        if (this.narrowed === this.narrows.length) this.narrows = grown(this.narrows, this.narrowed * 4);
        this.narrows[this.narrowed++] = row;
        this.narrows[this.narrowed++] = tally.passed;
      }
      const facts = cells[row * WIDTH + FACTS];
      if (facts & USABLE_REF)
        return frontier.size === 1
          ? { node: rows.nodes[row], distance: tally.passed }
          : this.contest(Math.min(search.candidates, search.tags.size));
      if (facts & UNUSABLE_REF) this.lastUnusable = tally.passed;
      if ((facts & PARENTS) <= 1) mayNarrow = false;
      if (this.pass(frontier.pop(), 0, 0, search.firstParent) === PAUSED) return undefined;
      tally.unreached = frontier.size;
    }
    return { node: NO_TAG, distance: 0 };
  }

  /** The walk from its first tag on. One that follows only first parents never gets here. */
  private contest(limit: number): Nearest | undefined {
    const { rows, frontier, tally, endings, candidates, counts } = this;
    let found = 0;
    /** The bits of the candidates that can still win, which one that the first reaches never can. */
    let running = 0;
    let hadRival = false;
    let leader = 0;
    endings.begin();
    for (; tally.unreached > 0; tally.passed++) {
      const isAlone = running === 1 << leader;
      if (isAlone) counts[leader] += stride(rows, frontier, tally, running, CHECKPOINT_BITS);
      if (tally.unreached === 0) break;
      if (isAlone && !(frontier.first & CHECKPOINT_BITS)) {
        const ending = endings.visit(
          frontier,
          rows.cells,
          leader,
          limit - found,
          counts[leader],
          tally.oldest,
          tally.newest,
        );
        tally.newest = ending ? ending.newest : -Infinity;
        counts[leader] += ending ? ending.count : 0;
        if (ending) break;
      }
      const row = frontier.pop();
      let marks = rows.cells[row * WIDTH + MARKS] & ~WAITING;
      const isReached = (marks & (1 << leader)) !== 0;
      const isCandidate = found < limit && (rows.cells[row * WIDTH + FACTS] & USABLE_REF) !== 0;
      if (isCandidate && !(marks & 1)) {
        candidates[found] = row;
        counts[found] = tally.passed;
        marks |= 1 << found;
        running |= 1 << found;
        hadRival = found > 0;
      }
      for (let left = running & ~marks; left !== 0; left &= left - 1) counts[31 - Math.clz32(left & -left)]++;
      if (!isReached) {
        const before = leader;
        leader = lowest(counts, running);
        tally.unreached = leader === before ? tally.unreached - 1 : this.countUnreached(1 << leader);
      }
      const change = this.pass(row, marks, 1 << leader, false);
      if (change === PAUSED) return undefined;
      tally.unreached += change;
      if (isCandidate && ++found === limit && tally.unreached > 0) {
        running = 1 << leader;
        // Git takes the next commit before it sees that it has enough, and puts it back behind the others of its date.
        frontier.push(frontier.pop());
      }
    }
    if (!this.hasMetHole) endings.settle(counts[leader], tally.newest, hadRival);
    return { node: rows.nodes[candidates[leader]], distance: counts[leader] };
  }

  /** Hands a commit's marks to its parents and puts them in line. Returns by how many those that wait without `bit` have grown. */
  private pass(row: number, marks: number, bit: number, firstParent: boolean): number {
    const { rows, tally } = this;
    const all = (rows.cells[row * WIDTH + FACTS] & PARENTS) - 1;
    const octopus = all === OCTOPUS && !firstParent ? rows.parentsOf(row) : undefined;
    const count = octopus ? octopus.length : firstParent && all > 1 ? 1 : all;
    let change = 0;
    rows.cells[row * WIDTH + MARKS] = marks;
    if (rows.dates[row] < tally.oldest) tally.oldest = rows.dates[row];
    for (let index = 0; index < count; index++) {
      const parent = octopus ? octopus[index] : rows.cells[row * WIDTH + FIRST + index];
      const at = parent * WIDTH;
      if (!(rows.cells[at + FACTS] & PARENTS) && !this.read(parent)) return PAUSED;
      const { cells, dates } = rows;
      if (dates[parent] > tally.newest) tally.newest = dates[parent];
      if (cells[at + WALK] === tally.walk) {
        const before = cells[at + MARKS];
        cells[at + MARKS] = before | marks;
        if (before & WAITING && marks & ~before & bit) change--;
      } else {
        cells[at + WALK] = tally.walk;
        cells[at + MARKS] = marks | WAITING;
        this.frontier.push(parent);
        if (!(marks & bit)) change++;
      }
    }
    return change;
  }

  /** False to pause. As in git, an absent commit counts as the oldest of roots. */
  private read(row: number): boolean {
    const reads = ++this.reads;
    if (
      reads % 64 === 0 &&
      reads > LEAST_READS_BEFORE_PAUSE + this.tally.passed / STEPS_FOR_A_READ &&
      this.shouldPause?.()
    )
      return false;
    if (!this.rows.read(row)) this.hasMetHole = true;
    return true;
  }

  private countUnreached(bit: number): number {
    const { line, size } = this.frontier;
    const { cells } = this.rows;
    let count = 0;
    for (let place = 0; place < size; place++) if (!(cells[line[place] * WIDTH + MARKS] & bit)) count++;
    return count;
  }

  /** Gives the walk's answer, and leaves theirs with the commits that it narrowed to. */
  private remember({ node, distance }: Nearest): Nearest {
    const { narrows, lastUnusable } = this;
    const { cells } = this.rows;
    for (let index = 0; index < this.narrowed && !this.hasMetHole; index += 2) {
      const at = narrows[index] * WIDTH;
      cells[at + SEARCH] = this.searches;
      cells[at + TAG] = node === NO_TAG && lastUnusable >= narrows[index + 1] ? ONLY_LIGHTWEIGHT : node;
      cells[at + DISTANCE] = distance - narrows[index + 1];
    }
    return { node: node === NO_TAG && lastUnusable >= 0 ? ONLY_LIGHTWEIGHT : node, distance };
  }

  private prepare(search: Search): void {
    const { rows, search: last } = this;
    const { tags } = search;
    if (last?.tags === tags && last.firstParent === search.firstParent && last.candidates === search.candidates) return;
    for (const node of last?.tags.nodes() ?? [])
      rows.cells[rows.rowOf(node) * WIDTH + FACTS] &= ~(USABLE_REF | UNUSABLE_REF);
    for (const node of tags.nodes()) {
      const row = rows.rowOf(node);
      rows.cells[row * WIDTH + FACTS] |= tags.canName(node) ? USABLE_REF : UNUSABLE_REF;
    }
    this.search = search;
    this.searches++;
    this.endings.clear();
  }
}

/** Of the candidates whose bits are set, the first with the lowest count. */
function lowest(counts: Int32Array, bits: number): number {
  let best = 31 - Math.clz32(bits & -bits);
  for (let left = bits & (bits - 1); left !== 0; left &= left - 1) {
    const other = 31 - Math.clz32(left & -left);
    if (counts[other] < counts[best]) best = other;
  }
  return best;
}
