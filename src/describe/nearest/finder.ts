import type { Commits } from "../../history/commits.js";
import { grown } from "../../platform/large-memory.js";
import type { TagSet } from "../tag-set.js";
import { Frontier } from "./frontier.js";
import {
  CommitRows,
  DISTANCE,
  FACTS,
  MARKS,
  PARENTS,
  SEARCH,
  TAG,
  UNUSABLE_REF,
  USABLE_REF,
  WALK,
  WIDTH,
} from "./rows.js";
import { Shadow } from "./shadow.js";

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

export const NO_TAG = -1;
export const ONLY_LIGHTWEIGHT = -2;
/** Git takes no more than this, whatever is asked. */
export const MOST_CANDIDATES = 28;

/** A commit's marks are this, and below it a bit for each candidate that is known to reach the commit. */
const WAITING = 1 << MOST_CANDIDATES;
/** A row holds the number of a walk in 32 bits. */
const MOST_WALKS = 2 ** 30;
/** Shadows are kept for this many commits in all, at two bits each. */
const SHADOW_BUDGET = 2 ** 27;
const MOST_SHADOWS = 4096;

const finders = new WeakMap<Commits, TagFinder>();

/**
 * Finds the tag that git describes a commit by. Git walks newest first, takes the first few tags that it meets as
 * candidates, and counts for each the commits passed that it is not yet known to reach. The lowest count wins. With
 * skewed dates that is not the true distance, so the order here is git's. Three things save most of the steps:
 *
 * - Where the walk narrows to one commit before any tag, the rest is that commit's own search, which is remembered.
 * - What lies beneath the first tag is walked once for all searches, as its `Shadow`.
 * - Once the leading candidate reaches every commit that waits, its count is final and no other can do better.
 */
export class TagFinder {
  private readonly rows: CommitRows;
  private readonly frontier: Frontier;
  private readonly shadows = new Map<number, Shadow>();
  private search: Search | undefined = undefined;
  private searches = 0;
  private walks = 0;
  private readonly candidates = new Int32Array(MOST_CANDIDATES);
  private readonly counts = new Int32Array(MOST_CANDIDATES);
  /** The commits that the walk has passed before its first tag. */
  private trail: Int32Array = new Int32Array(4096);
  private passed = 0;
  /** The places in `trail` of those that it narrowed to, and of the last that had a ref of no use. */
  private readonly narrows: number[] = [];
  private lastUnusable = -1;
  private hasMetHole = false;

  private constructor(private readonly commits: Commits) {
    this.rows = new CommitRows(commits);
    this.frontier = new Frontier(commits);
  }

  /** `commits` must come from `History.settled`. */
  static of(commits: Commits): TagFinder {
    const known = finders.get(commits);
    if (known && known.walks < MOST_WALKS) return known;
    const finder = new TagFinder(commits);
    finders.set(commits, finder);
    return finder;
  }

  /** Undefined if it stopped because `shouldPause`. */
  find(start: number, search: Search, shouldPause?: () => boolean): Nearest | undefined {
    const { rows, frontier } = this;
    if (search.tags.size === 0) return { node: NO_TAG, distance: 0 };
    rows.begin(shouldPause);
    this.prepare(search);
    this.hasMetHole = !rows.isRead(start) && !rows.read(start, false);
    this.narrows.length = 0;
    this.lastUnusable = -1;
    this.passed = 0;
    rows.cells[start * WIDTH + WALK] = ++this.walks;
    rows.cells[start * WIDTH + MARKS] = WAITING;
    frontier.size = 0;
    frontier.push(start, rows.dates[start]);
    const nearest = this.approach(search);
    return nearest && this.remember(nearest);
  }

  /** The walk as far as its first tag. */
  private approach(search: Search): Nearest | undefined {
    const { rows, frontier } = this;
    // After a root, a commit that waits alone may have ancestors among those passed.
    for (let mayNarrow = true; frontier.size > 0; this.passed++) {
      const { cells } = rows;
      const { passed } = this;
      const node = frontier.first;
      const row = node * WIDTH;
      if (passed === this.trail.length) this.trail = grown(this.trail, passed * 4);
      this.trail[passed] = node;
      if (mayNarrow && frontier.size === 1) {
        if (cells[row + SEARCH] === this.searches)
          return { node: cells[row + TAG], distance: cells[row + DISTANCE] + passed };
        this.narrows.push(passed);
      }
      const facts = cells[row + FACTS];
      if (facts & USABLE_REF) return this.byShadow(node) ?? this.contest(search);
      if (facts & UNUSABLE_REF) this.lastUnusable = passed;
      if ((facts & PARENTS) <= 1) mayNarrow = false;
      if (this.pass(frontier.pop(), 0, 0, search.firstParent) === undefined) return undefined;
    }
    return { node: NO_TAG, distance: 0 };
  }

  private byShadow(tag: number): Nearest | undefined {
    const { shadows, frontier, passed } = this;
    if (frontier.size === 1 || this.hasMetHole) return undefined;
    const shadow = shadows.get(tag) ?? new Shadow(this.commits, this.rows, tag);
    shadows.delete(tag);
    const most = Math.min(MOST_SHADOWS, SHADOW_BUDGET / this.rows.dates.length);
    for (const stalest of shadows.keys()) if (shadows.size < most || !shadows.delete(stalest)) break;
    shadows.set(tag, shadow);
    const more = shadow.countOutside(frontier.nodes.subarray(0, frontier.size - 1), this.trail.subarray(0, passed));
    return more < 0 ? undefined : { node: tag, distance: passed + more };
  }

  /** The rule: the walk from its first tag on. */
  private contest(search: Search): Nearest | undefined {
    const { rows, frontier, candidates, counts } = this;
    const limit = Math.min(search.candidates, search.tags.size);
    let found = 0;
    /** The bits of the candidates that can still win. */
    let running = 0;
    let leader = 0;
    /** How many commits wait that the leader is not known to reach. */
    let unreached = frontier.size;
    for (let isOpen = true; unreached > 0; this.passed++) {
      if (isOpen && found === limit) {
        isOpen = false;
        running = 1 << leader;
        // Git has taken the next commit by now, and puts it back behind the others of its date.
        const next = frontier.pop();
        frontier.push(next, rows.dates[next]);
      }
      const node = frontier.pop();
      let marks = rows.cells[node * WIDTH + MARKS] & ~WAITING;
      const isReached = (marks & (1 << leader)) !== 0;
      if (isOpen && rows.cells[node * WIDTH + FACTS] & USABLE_REF) {
        candidates[found] = node;
        counts[found] = this.passed;
        marks |= 1 << found;
        running |= 1 << found++;
      }
      for (let left = running & ~marks; left !== 0; left &= left - 1) counts[31 - Math.clz32(left & -left)]++;
      if (!isReached) {
        const before = leader;
        if (isOpen) leader = lowest(counts, found);
        unreached = leader === before ? unreached - 1 : this.countUnreached(1 << leader);
      }
      const change = this.pass(node, marks, 1 << leader, search.firstParent);
      if (change === undefined) return undefined;
      unreached += change;
    }
    return { node: candidates[leader], distance: counts[leader] };
  }

  /**
   * Hands a commit's marks to its parents and puts them in line. Returns by how many those that wait without `bit`
   * have grown, or undefined to pause. As in git, an absent parent is reported and counts as the oldest of roots.
   */
  private pass(node: number, marks: number, bit: number, firstParent: boolean): number | undefined {
    const { rows, walks } = this;
    const all = rows.parentsOf(node);
    const count = firstParent && all > 1 ? 1 : all;
    let change = 0;
    rows.cells[node * WIDTH + MARKS] = marks;
    for (let index = 0; index < count; index++) {
      const parent = rows.parents[index];
      if (!rows.isRead(parent)) {
        if (rows.isDue(this.passed)) return undefined;
        if (!rows.read(parent, false)) this.hasMetHole = true;
      }
      const { cells } = rows;
      const row = parent * WIDTH;
      if (cells[row + WALK] === walks) {
        const before = cells[row + MARKS];
        cells[row + MARKS] = before | marks;
        if (before & WAITING && marks & ~before & bit) change--;
      } else {
        cells[row + WALK] = walks;
        cells[row + MARKS] = marks | WAITING;
        this.frontier.push(parent, rows.dates[parent]);
        if (!(marks & bit)) change++;
      }
    }
    return change;
  }

  private countUnreached(bit: number): number {
    const { nodes, size } = this.frontier;
    const { cells } = this.rows;
    let count = 0;
    for (let place = 0; place < size; place++) if (!(cells[nodes[place] * WIDTH + MARKS] & bit)) count++;
    return count;
  }

  /** Gives the walk's answer, and leaves theirs with the commits that it narrowed to. */
  private remember({ node, distance }: Nearest): Nearest {
    const { cells } = this.rows;
    const tagFrom = (place: number): number =>
      node === NO_TAG && this.lastUnusable >= place ? ONLY_LIGHTWEIGHT : node;
    for (const place of this.hasMetHole ? [] : this.narrows) {
      const row = this.trail[place] * WIDTH;
      cells[row + SEARCH] = this.searches;
      cells[row + TAG] = tagFrom(place);
      cells[row + DISTANCE] = distance - place;
    }
    return { node: tagFrom(0), distance };
  }

  private prepare(search: Search): void {
    const { search: last } = this;
    const { cells } = this.rows;
    const { tags } = search;
    if (last?.tags === tags && last.firstParent === search.firstParent && last.candidates === search.candidates) return;
    for (const node of last?.tags.nodes() ?? []) cells[node * WIDTH + FACTS] &= PARENTS;
    for (const node of tags.nodes()) cells[node * WIDTH + FACTS] |= tags.canName(node) ? USABLE_REF : UNUSABLE_REF;
    this.search = search;
    this.searches++;
  }
}

/** The place of the first of the lowest counts. */
function lowest(counts: Int32Array, length: number): number {
  let best = 0;
  for (let place = 1; place < length; place++) if (counts[place] < counts[best]) best = place;
  return best;
}
