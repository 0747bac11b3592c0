import { grown } from "../formats/ids/id-index.js";
import type { Commits } from "../history/commits.js";
import { Frontier } from "./frontier.js";
import type { TagSet } from "./tag-set.js";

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

/**
 * A row for each commit, so that a step touches one cache line:
 *
 *   marks | parent count + 1, or 0 if unread | first parent | second parent | search | tag | distance | spare
 *
 * The low bits of the marks say which candidates reach the commit. `tag` and `distance` are the commit's own
 * answer, in the search of that number.
 */
const WIDTH = 8;
const MARKS = 0;
const PARENTS = 1;
const FIRST = 2;
const SEARCH = 4;
const TAG = 5;
const DISTANCE = 6;

const CANDIDATE_BITS = (1 << MOST_CANDIDATES) - 1;
const SEEN = 1 << 28;
const WAITING = 1 << 29;
const USABLE_REF = 1 << 30;
const UNUSABLE_REF = 1 << 31;
const REFS = USABLE_REF | UNUSABLE_REF;

/** A search that pauses starts again, over rows that are by then read. So it first reads enough to repay that. */
const LEAST_READS_BEFORE_PAUSE = 256;
const STEPS_FOR_A_READ = 128;

const finders = new WeakMap<Commits, TagFinder>();

/**
 * Finds the tag that git describes a commit by. Git walks newest first, takes the first few tags that it meets as
 * candidates, and counts for each the commits passed that it is not yet known to reach. The lowest count wins. With
 * skewed dates that is not the true distance, so the order here is git's. Two things save most of the steps:
 *
 * - Once the leading candidate reaches every commit that waits, its count is final and no other can do better.
 * - Where the walk narrows to one commit before any tag, the rest is that commit's own search, which is remembered.
 */
export class TagFinder {
  private rows: Int32Array = new Int32Array(0);
  private dates: Float64Array = new Float64Array(0);
  private readonly frontier: Frontier;
  private readonly parents: number[] = [];
  private search: Search | undefined = undefined;
  private searches = 0;
  private readonly candidates = new Int32Array(MOST_CANDIDATES);
  private readonly counts = new Int32Array(MOST_CANDIDATES);
  /** The commits that the walk narrowed to, each followed by how many were passed before it. */
  private narrows: Int32Array = new Int32Array(256);
  private reads = 0;
  private hasMetHole = false;

  private constructor(private readonly commits: Commits) {
    this.frontier = new Frontier(commits);
  }

  /** `commits` must come from `History.settled`. */
  static of(commits: Commits): TagFinder {
    const finder = finders.get(commits) ?? new TagFinder(commits);
    finders.set(commits, finder);
    return finder;
  }

  /** Undefined if it stopped because `shouldPause`. */
  find(start: number, search: Search, shouldPause?: () => boolean): Nearest | undefined {
    const { frontier } = this;
    if (search.tags.size === 0) return { node: NO_TAG, distance: 0 };
    this.makeRoom();
    this.prepare(search);
    this.reads = 0;
    this.hasMetHole = false;
    try {
      if (this.rows[start * WIDTH + PARENTS] === 0) this.read(start);
      this.rows[start * WIDTH + MARKS] |= SEEN | WAITING;
      frontier.push(start, this.dates[start]);
      return this.walk(Math.min(search.candidates, search.tags.size), search.firstParent, shouldPause);
    } finally {
      this.forgetWalk();
    }
  }

  private walk(limit: number, firstParent: boolean, shouldPause: (() => boolean) | undefined): Nearest | undefined {
    const { frontier, candidates, counts, searches } = this;
    let { rows, dates } = this;
    let passed = 0;
    let found = 0;
    /** The bits of the candidates that can still win. */
    let running = 0;
    let leader = 0;
    let leaderBit = 0;
    /** How many commits wait that the leader is not known to reach. */
    let unreached = 1;
    let isClosed = false;
    let narrowed = 0;
    /** After a root, a commit that waits alone may have ancestors among those passed. */
    let mayNarrow = true;
    let lastUnusable = -1;

    for (; unreached > 0; passed++) {
      if (found === limit && !isClosed) {
        isClosed = true;
        running = leaderBit;
        // Git has taken the next commit by now, and puts it back behind the others of its date.
        const next = frontier.pop();
        frontier.push(next, dates[next]);
      }
      const node = frontier.pop();
      const row = node * WIDTH;
      let marks = rows[row + MARKS] & ~WAITING;
      if (!(marks & leaderBit)) unreached--;

      if (mayNarrow && frontier.size === 0) {
        if (rows[row + SEARCH] === searches)
          return this.remember(rows[row + TAG], rows[row + DISTANCE] + passed, narrowed, lastUnusable);
        if (narrowed === this.narrows.length) this.narrows = grown(this.narrows, narrowed * 4);
        this.narrows[narrowed++] = node;
        this.narrows[narrowed++] = passed;
      }
      if (marks & UNUSABLE_REF) lastUnusable = passed;
      else if (marks & USABLE_REF && !isClosed) {
        candidates[found] = node;
        counts[found] = passed;
        marks |= 1 << found;
        running |= 1 << found++;
        mayNarrow = false;
      }
      rows[row + MARKS] = marks;

      for (let left = running & ~marks; left !== 0; left &= left - 1) counts[31 - Math.clz32(left & -left)]++;
      if (found > 0 && !isClosed && !(marks & leaderBit)) {
        leader = 0;
        for (let other = 1; other < found; other++) if (counts[other] < counts[leader]) leader = other;
        if (leaderBit !== 1 << leader) unreached = this.countUnreached(1 << leader);
        leaderBit = 1 << leader;
      }

      const all = rows[row + PARENTS] - 1;
      const count = firstParent && all > 1 ? 1 : all;
      const octopus = count > 2 ? this.commits.parentsOf(node) : undefined;
      if (all <= 0) mayNarrow = false;
      for (let index = 0; index < count; index++) {
        const parent = octopus ? octopus[index] : rows[row + FIRST + index];
        if (rows[parent * WIDTH + PARENTS] === 0) {
          if (
            this.reads > LEAST_READS_BEFORE_PAUSE + passed / STEPS_FOR_A_READ &&
            this.reads % 64 === 0 &&
            shouldPause?.()
          )
            return undefined;
          this.read(parent);
          ({ rows, dates } = this);
        }
        const before = rows[parent * WIDTH + MARKS];
        rows[parent * WIDTH + MARKS] = before | (marks & CANDIDATE_BITS) | (before & SEEN ? 0 : SEEN | WAITING);
        if (!(before & SEEN)) {
          frontier.push(parent, dates[parent]);
          if (!(marks & leaderBit)) unreached++;
        } else if (before & WAITING && marks & ~before & leaderBit) unreached--;
      }
    }
    return this.remember(found > 0 ? candidates[leader] : NO_TAG, counts[leader], narrowed, lastUnusable);
  }

  private countUnreached(bit: number): number {
    const { frontier, rows } = this;
    let count = 0;
    for (let place = 0; place < frontier.size; place++) if (!(rows[frontier.at(place) * WIDTH + MARKS] & bit)) count++;
    return count;
  }

  /** Gives the walk's answer, and leaves theirs with the commits that it narrowed to. */
  private remember(node: number, distance: number, narrowed: number, lastUnusable: number): Nearest {
    const { rows, narrows } = this;
    for (let index = 0; index < narrowed && !this.hasMetHole; index += 2) {
      const row = narrows[index] * WIDTH;
      rows[row + SEARCH] = this.searches;
      rows[row + TAG] = node === NO_TAG && lastUnusable >= narrows[index + 1] ? ONLY_LIGHTWEIGHT : node;
      rows[row + DISTANCE] = distance - narrows[index + 1];
    }
    return { node: node === NO_TAG && lastUnusable >= 0 ? ONLY_LIGHTWEIGHT : node, distance };
  }

  private forgetWalk(): void {
    const { rows, frontier } = this;
    const { nodes, arrivals } = frontier;
    for (let arrival = 0; arrival < arrivals; arrival++) rows[nodes[arrival] * WIDTH + MARKS] &= REFS;
    frontier.clear();
  }

  private prepare(search: Search): void {
    const { rows, search: last } = this;
    const { tags } = search;
    if (last?.tags === tags && last.firstParent === search.firstParent && last.candidates === search.candidates) return;
    for (const node of last?.tags.nodes() ?? []) rows[node * WIDTH + MARKS] = 0;
    for (const node of tags.nodes()) rows[node * WIDTH + MARKS] = tags.canName(node) ? USABLE_REF : UNUSABLE_REF;
    this.search = search;
    this.searches++;
  }

  /** As in git, an absent commit is reported and counts as the oldest of roots. Its row stays unread. */
  private read(node: number): void {
    const { commits, parents } = this;
    this.reads++;
    if (!commits.tryLoad(node)) {
      this.hasMetHole = true;
      return;
    }
    const count = commits.readParents(node, parents);
    this.makeRoom();
    const { rows } = this;
    rows[node * WIDTH + PARENTS] = count + 1;
    for (let index = 0; index < count && index < 2; index++) rows[node * WIDTH + FIRST + index] = parents[index];
    this.dates[node] = commits.dateOf(node);
  }

  private makeRoom(): void {
    const { size } = this.commits;
    if (size <= this.dates.length) return;
    const room = Math.max(size + 1024, this.dates.length * 2);
    this.rows = grown(this.rows, room * WIDTH);
    this.dates = grown(this.dates, room);
  }
}
