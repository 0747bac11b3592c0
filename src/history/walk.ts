import { AbsentCommitError, type Commits, type Marks } from "./commits.js";
import { CommitQueue } from "./queue.js";

export interface Tip {
  node: number;
  isExcluded: boolean;
  /** The left end of `A...B`. */
  isLeft: boolean;
}

export interface WalkOptions {
  firstParent: boolean;
  minParents: number;
  maxParents: number;
  maxCount: number;
}

export const EVERYTHING: WalkOptions = { firstParent: false, minParents: 0, maxParents: Infinity, maxCount: Infinity };

const SEEN = 1;
const EXCLUDED = 2;
const LEFT = 4;
const QUEUED = 8;

/**
 * Once only excluded commits wait, git takes this many more in case dates are skewed, and stops. A longer
 * skew can leave an excluded commit in its answer; since the promise is git's answer, the same holds here.
 */
const SKEW_ALLOWANCE = 5;

function unreadableParent(commits: Commits, node: number, parent: number): AbsentCommitError {
  return new AbsentCommitError(commits.oidOf(parent), `Failed to traverse parents of commit ${commits.oidOf(node)}`);
}

/** Visits what the included tips reach and the excluded ones do not, in git's default order: newest first. */
class Walk {
  private readonly marks: Marks;
  private readonly queue = new CommitQueue();
  private readonly parents: number[] = [];
  private includedWaiting = 0;

  constructor(
    private readonly commits: Commits,
    private readonly options: WalkOptions,
  ) {
    this.marks = commits.newMarks();
  }

  run(tips: Tip[], visit: (node: number, isLeft: boolean) => void): void {
    const { commits, marks, options, queue } = this;
    for (const { node, isExcluded, isLeft } of tips) marks.add(node, (isExcluded ? EXCLUDED : 0) | (isLeft ? LEFT : 0));
    for (const { node } of tips) commits.load(node);
    for (const { node } of tips) {
      if (marks.get(node) & EXCLUDED) this.excludeAncestors(node);
      this.enqueue(node);
    }
    let left = options.maxCount;
    const offer = (node: number): void => {
      const count = commits.readParents(node, this.parents);
      if (marks.get(node) & EXCLUDED || count < options.minParents || count > options.maxParents) return;
      left--;
      visit(node, (marks.get(node) & LEFT) !== 0);
    };
    if (!tips.some((tip) => tip.isExcluded)) while (left > 0 && queue.size > 0) offer(this.step());
    else for (const node of this.settle()) if (left > 0) offer(node);
  }

  /** A commit may prove excluded after it has been passed, so with exclusions the walk ends before any visit. */
  private settle(): number[] {
    const { commits, marks, queue } = this;
    const passed: number[] = [];
    let lastDate = Infinity;
    for (let allowance = SKEW_ALLOWANCE; queue.size > 0 && allowance > 0; ) {
      const node = this.step();
      if (marks.get(node) & EXCLUDED) {
        allowance = this.includedWaiting > 0 || queue.newestDate >= lastDate ? SKEW_ALLOWANCE : allowance - 1;
      } else {
        lastDate = commits.dateOf(node);
        passed.push(node);
      }
    }
    return passed;
  }

  /** Takes the newest waiting commit, and puts its parents in line. */
  private step(): number {
    const { commits, marks, parents } = this;
    const node = this.queue.pop();
    const flags = marks.get(node);
    marks.set(node, flags & ~QUEUED);
    if (flags & EXCLUDED) {
      for (const parent of commits.parentsOf(node)) {
        this.exclude(parent);
        if (!commits.tryLoad(parent, true)) continue;
        this.excludeAncestors(parent);
        this.enqueue(parent);
      }
      return node;
    }
    this.includedWaiting--;
    const count = Math.min(commits.readParents(node, parents), this.options.firstParent ? 1 : Infinity);
    for (let index = 0; index < count; index++) {
      if (!commits.tryLoad(parents[index])) throw unreadableParent(commits, node, parents[index]);
      marks.add(parents[index], flags & LEFT);
      this.enqueue(parents[index]);
    }
    return node;
  }

  private enqueue(node: number): void {
    const flags = this.marks.get(node);
    if (flags & SEEN) return;
    this.marks.set(node, flags | SEEN | QUEUED);
    if (!(flags & EXCLUDED)) this.includedWaiting++;
    this.queue.push(node, this.commits.dateOf(node));
  }

  /** False if it was excluded already. */
  private exclude(node: number): boolean {
    const flags = this.marks.get(node);
    if (flags & EXCLUDED) return false;
    if (flags & QUEUED) this.includedWaiting--;
    this.marks.set(node, flags | EXCLUDED);
    return true;
  }

  /** Reaches as far down as commits are loaded. The walk carries the mark the rest of the way. */
  private excludeAncestors(node: number): void {
    const { commits } = this;
    const pending = commits.parentsOf(node);
    for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
      if (this.exclude(next) && commits.isLoaded(next))
        for (const parent of commits.parentsOf(next)) pending.push(parent);
    }
  }
}

export function walk(
  commits: Commits,
  tips: Tip[],
  options: WalkOptions,
  visit: (node: number, isLeft: boolean) => void,
): void {
  new Walk(commits, options).run(tips, visit);
}

/** With nothing excluded, order cannot change a count, so a plain stack does and no date is read. */
function countReachable(commits: Commits, tips: Tip[], options: WalkOptions): number {
  const seen = commits.newMarks();
  const pending = [...new Set(tips.map((tip) => tip.node))];
  const parents: number[] = [];
  const { minParents, maxParents, firstParent } = options;
  for (const node of pending) {
    commits.load(node);
    seen.set(node, SEEN);
  }
  let total = 0;
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    const count = commits.readParents(node, parents);
    if (count >= minParents && count <= maxParents) total++;
    for (let index = 0; index < count && (index === 0 || !firstParent); index++) {
      const parent = parents[index];
      if (seen.get(parent)) continue;
      if (!commits.tryLoad(parent)) throw unreadableParent(commits, node, parent);
      seen.set(parent, SEEN);
      pending.push(parent);
    }
  }
  return total;
}

export function countCommits(commits: Commits, tips: Tip[], options: WalkOptions): { left: number; right: number } {
  const isPlain = options.maxCount === Infinity && !tips.some((tip) => tip.isExcluded || tip.isLeft);
  if (isPlain) return { left: 0, right: countReachable(commits, tips, options) };
  const counts = { left: 0, right: 0 };
  walk(commits, tips, options, (_, isLeft) => counts[isLeft ? "left" : "right"]++);
  return counts;
}

/** The newest commit, from the tips down, that passes a test. Absent commits are passed over. */
export function findNewest(commits: Commits, tips: number[], passes: (node: number) => boolean): number | undefined {
  const seen = commits.newMarks();
  const queue = new CommitQueue();
  const enqueue = (node: number): void => {
    if (seen.get(node) || !commits.tryLoad(node)) return;
    seen.set(node, SEEN);
    queue.push(node, commits.dateOf(node));
  };
  tips.forEach(enqueue);
  while (queue.size > 0) {
    const node = queue.pop();
    commits.parentsOf(node).forEach(enqueue);
    if (passes(node)) return node;
  }
  return undefined;
}
