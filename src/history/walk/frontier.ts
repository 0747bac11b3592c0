import type { Commits } from "../commits.js";
import type { Marks } from "../marks.js";
import { NO_GENERATION } from "../table/generations.js";
import type { Lineage } from "./options.js";
import {
  ADVANCED,
  BENEATH_PATH,
  BOTTOM,
  EXCLUDED,
  LEFT,
  PARSED,
  QUEUED,
  SEEN,
  STEPS_BETWEEN_CLOCKS,
  type Tip,
  type WalkOptions,
} from "./options.js";
import { CommitQueue } from "./queue.js";
import { Simplifier } from "./simplifier.js";

/**
 * Once only excluded commits wait, git takes this many more in case dates are skewed, and stops. A longer
 * skew can leave an excluded commit in its answer; since the promise is git's answer, the same holds here.
 */
const SKEW_ALLOWANCE = 5;

/** The commits that wait their turn in a walk, newest first, and the spreading of exclusion among them. */
export class Frontier {
  readonly marks: Marks;
  /** Each tip once, in the order given. */
  readonly starts: number[] = [];
  readonly simplifier: Simplifier | undefined;
  readonly lineage: Lineage;
  /** How many commits have had their turn. */
  steps = 0;
  private readonly queue: CommitQueue;
  private readonly parents: number[] = [];
  private includedWaiting = 0;
  /** How far `settle` has come. */
  private readonly passed: number[] = [];
  private allowance = SKEW_ALLOWANCE;
  private hasPaused = false;

  constructor(
    private readonly commits: Commits,
    tips: Tip[],
    private readonly options: WalkOptions,
    private readonly usesGenerations: boolean,
  ) {
    const marks = commits.newMarks();
    this.marks = marks;
    this.simplifier = options.paths && new Simplifier(commits, marks, options.paths, options.firstParent);
    this.lineage = this.simplifier ?? commits;
    this.queue = new CommitQueue(commits);
    for (const { node, isExcluded, isLeft } of tips)
      marks.add(node, (isExcluded ? EXCLUDED | BOTTOM : 0) | (isLeft ? LEFT : 0));
    for (const node of options.ancestryPath?.through ?? []) marks.add(node, BENEATH_PATH);
    for (const { node } of tips) commits.load(node);
    for (const { node } of tips) {
      if (marks.get(node) & EXCLUDED) this.excludeAncestors(node);
      if (this.enqueue(node)) this.starts.push(node);
    }
  }

  /** The next commit of a walk that excludes nothing, or -1. One that is older than `since` leads nowhere. */
  next(since: number): number {
    while (this.queue.size > 0) {
      const node = this.take();
      if (this.commits.dateOf(node) < since) continue;
      this.advance(node);
      return node;
    }
    return -1;
  }

  /**
   * Walks to the end, since a commit may prove excluded after it has been passed. Those that did are marked so.
   * Undefined if it paused, and then the next call goes on from there.
   */
  settle(until: number, shouldPause?: () => boolean): number[] | undefined {
    const { commits, marks, queue, options, passed } = this;
    for (let steps = 1; queue.size > 0 && this.allowance > 0; steps++) {
      if (steps % STEPS_BETWEEN_CLOCKS === 0 && shouldPause?.()) {
        this.keepLoads();
        return undefined;
      }
      const node = this.take();
      if (commits.dateOf(node) < options.since) marks.add(node, EXCLUDED);
      this.advance(node);
      if (marks.get(node) & EXCLUDED) {
        const mayMatter =
          this.includedWaiting > 0 ||
          (this.usesGenerations && queue.size > 0 && commits.generations.of(queue.first) >= NO_GENERATION) ||
          (queue.size > 0 && passed.length > 0 && commits.compareDates(queue.first, passed[passed.length - 1]) >= 0);
        this.allowance = mayMatter ? SKEW_ALLOWANCE : this.allowance - 1;
      } else if (commits.dateOf(node) <= until) passed.push(node);
    }
    return passed;
  }

  /** Exclusion spreads through what has been loaded. Other requests change that, so a walk that pauses keeps its own record. */
  private keepLoads(): void {
    const { commits, marks } = this;
    if (this.hasPaused) return;
    this.hasPaused = true;
    for (let node = commits.size - 1; node >= 0; node--) if (commits.isLoaded(node)) marks.add(node, PARSED);
  }

  /** Whether git would have parsed a commit by now. */
  isParsed(node: number): boolean {
    return this.hasPaused ? (this.marks.get(node) & (SEEN | PARSED)) !== 0 : this.commits.isLoaded(node);
  }

  private take(): number {
    const node = this.queue.pop();
    this.steps++;
    const flags = this.marks.get(node);
    this.marks.set(node, flags & ~QUEUED);
    if (!(flags & EXCLUDED)) this.includedWaiting--;
    return node;
  }

  /** Puts a commit's parents in line. The rewriting of parents may have this done before the commit's turn. */
  advance(node: number): void {
    const { commits, marks, parents, simplifier } = this;
    const flags = marks.get(node);
    if (simplifier) {
      if (flags & ADVANCED) return;
      marks.add(node, ADVANCED);
      // It may have been put in line during an earlier request.
      if (flags & SEEN) commits.load(node);
      if (!(flags & EXCLUDED)) simplifier.simplify(node);
      if (!commits.isLoaded(node)) return;
    }
    if (flags & EXCLUDED) {
      for (const parent of commits.parentsOf(node)) {
        this.exclude(parent);
        if (!commits.tryLoad(parent, true)) continue;
        this.excludeAncestors(parent);
        this.enqueue(parent);
      }
      return;
    }
    const all = this.lineage.readParents(node, parents);
    const count = this.options.firstParent && all > 1 ? 1 : all;
    for (let index = 0; index < count; index++) {
      commits.loadParent(node, parents[index]);
      marks.add(parents[index], flags & (LEFT | BENEATH_PATH));
      this.enqueue(parents[index]);
    }
  }

  /** False if it has been in line before. */
  private enqueue(node: number): boolean {
    const flags = this.marks.get(node);
    if (flags & SEEN) return false;
    this.marks.set(node, flags | SEEN | QUEUED);
    if (!(flags & EXCLUDED)) this.includedWaiting++;
    this.queue.push(node, this.usesGenerations ? this.commits.generations.of(node) : 0);
    return true;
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
    const { lineage } = this;
    const pending = lineage.parentsOf(node);
    for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
      if (this.exclude(next) && this.isParsed(next)) for (const parent of lineage.parentsOf(next)) pending.push(parent);
    }
  }
}
