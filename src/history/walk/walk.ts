import { OidexError } from "../../errors.js";
import { NO_PARENT } from "../../kernel/commits/layout.js";
import type { Address, Calls } from "../../kernel/host/calls.js";
import { SIZE_OF } from "../../kernel/host/calls.js";
import type { Columns } from "../../kernel/host/columns.js";
import {
  ABOVE_PATH,
  BENEATH_PATH,
  BOTTOM,
  BY_GENERATION,
  EXCLUDED,
  FIRST_PARENT,
  FULL_HISTORY,
  GIVEN,
  IGNORES_ABSENT,
  LEFT,
  LIMITED,
  LISTS_BOUNDARY,
  PASSED,
  REPORTS_ABSENT,
  REWRITES_PARENTS,
  SORTED,
  SPARSE,
  STARTS,
  TAKEN,
  TIPS,
} from "../../kernel/walk/layout.js";
import { grown } from "../../platform/memory/large-memory.js";
import type { Steps } from "../../steps.js";
import { runToEnd } from "../../steps.js";
import type { Commits } from "../commits.js";
import type { Tip, WalkOptions } from "./options.js";

/** More than a slice can give. */
const MANY = 2 ** 20;

/**
 * Gives what the included tips reach and the excluded ones do not, in the order of `git rev-list`. This is the host's
 * side of `kernel/walk/`, and takes the walk through its stages.
 */
export class Walk {
  /** Whether it gives each commit as it comes to it, with nothing simplified. */
  readonly isPlain: boolean;
  private readonly columns: Columns;
  private readonly calls: Calls;
  private readonly isLimited: boolean;
  /** Whether nothing but paths keeps it from reading every commit that its tips reach. */
  private readonly isWhole: boolean;
  private stage: "commits" | "boundary" | "over" = "commits";
  /** Commits that are still to be given, though the kernel has no more to do with them. */
  private held: Int32Array = new Int32Array(0);
  /** What ended the walk. The commits that come before a damaged one are given first, as git prints them. */
  private fault: { error: unknown } | undefined = undefined;

  private constructor(
    private readonly commits: Commits,
    private readonly tips: Tip[],
    private readonly options: WalkOptions,
  ) {
    const { order, side, ancestryPath, paths, since, until, skip, maxCount, minParents, maxParents } = options;
    // With a commit-graph git sorts as it goes.
    const byGeneration = order !== undefined && commits.table.hasGraph && !side && !ancestryPath;
    this.isLimited = !byGeneration && Boolean(tips.some((tip) => tip.isExcluded) || side || ancestryPath || order);
    this.isPlain = !(this.isLimited || order || paths || options.reverse);
    this.isWhole =
      !(tips.some((tip) => tip.isExcluded) || since > 0 || options.firstParent || options.noWalk) &&
      (this.isLimited || maxCount >= MANY);
    const bits =
      (options.firstParent ? FIRST_PARENT : 0) |
      (options.boundary ? LISTS_BOUNDARY : 0) |
      (options.absent === "report" ? REPORTS_ABSENT : options.absent === "ignore" ? IGNORES_ABSENT : 0) |
      (paths?.isFull ? FULL_HISTORY : 0) |
      (paths?.isSparse ? SPARSE : 0) |
      (paths?.rewritesParents ? REWRITES_PARENTS : 0) |
      (this.isLimited ? LIMITED : 0) |
      (byGeneration ? BY_GENERATION : 0);
    this.columns = commits.newColumns(SIZE_OF.Walk);
    this.calls = commits.table.calls;
    this.calls.initWalk(this.address, commits.table.address, bits, paths?.test.address ?? 0);
    this.calls.limitWalk(this.address, since, until, skip, maxCount, minParents, maxParents);
  }

  /** Does what must be done before any commit is given. Outside a job, the caller must release the walk. */
  static *begin(commits: Commits, tips: Tip[], options: WalkOptions): Steps<Walk> {
    const walk = new Walk(commits, tips, options);
    let hasBegun = false;
    try {
      yield* walk.arrange();
      if (options.reverse) walk.held = (yield* walk.rest()).reverse();
      hasBegun = true;
      return walk;
    } finally {
      if (!hasBegun) walk.release();
    }
  }

  /** The excluded commits next to the range. Git hides the objects of these, and of no other excluded commit. */
  *edges(): Steps<number[]> {
    const edges = new Set<number>();
    const known = this.columns.list(this.isLimited && !this.options.noWalk ? PASSED : STARTS);
    for (const node of this.options.since > 0 || this.tips.some((tip) => tip.isExcluded) ? known : []) {
      for (const edge of this.has(node, EXCLUDED) ? [node] : this.commits.parentsOf(node))
        if (this.has(edge, EXCLUDED) && this.commits.tryLoad(edge, true)) edges.add(edge);
      yield;
    }
    return [...edges];
  }

  isLeft(node: number): boolean {
    return this.has(node, LEFT);
  }

  /** For a commit that has been given. */
  isBoundary(node: number): boolean {
    return this.options.boundary && !this.has(node, GIVEN);
  }

  /** A commit's parents, less those that paths have simplified away. */
  parentsOf(node: number): number[] {
    const parents: number[] = [];
    for (let parent = 0; parent !== NO_PARENT; parents.push(parent))
      parent = this.calls.parentIn(this.address, node, parents.length);
    return parents.slice(0, -1);
  }

  /** For a commit that has been printed before the next is asked for. */
  forgetParents(node: number): void {
    this.calls.forgetParents(this.address, node);
  }

  /** Up to `most` more commits, and none only at the end. */
  *take(most = MANY): Steps<Int32Array> {
    while (this.held.length === 0 && this.stage !== "over") {
      if (this.stage === "boundary") yield* this.listBoundary();
      else this.held = this.takeSlice(most);
      if (this.held.length === 0) yield;
    }
    if (this.held.length === 0 && this.fault) throw this.fault.error;
    const taken = this.held.subarray(0, most);
    this.held = this.held.subarray(taken.length);
    return taken;
  }

  /** The next commit, or -1 at the end. It walks no further than that takes. */
  next(): number {
    return runToEnd(this.take(1))[0] ?? -1;
  }

  /** All the commits that are left. */
  *rest(): Steps<Int32Array> {
    let nodes: Int32Array = new Int32Array(0);
    for (let count = 0; ; yield) {
      const run = yield* this.take();
      if (run.length === 0) return nodes.subarray(0, count);
      if (count + run.length > nodes.length) nodes = grown(nodes, count * 2 + run.length);
      nodes.set(run, count);
      count += run.length;
    }
  }

  release(): void {
    this.columns.release();
  }

  private get address(): Address {
    return this.columns.address;
  }

  private has(node: number, mark: number): boolean {
    return (this.calls.marksOf(this.address, node) & mark) !== 0;
  }

  private run(loop: () => 0 | 1): boolean {
    const test = this.options.paths?.test;
    test?.prepare();
    const { filler } = this.commits;
    filler.ahead.walk = test ? "with paths" : this.isWhole ? "whole" : undefined;
    try {
      return this.commits.run(loop, test) !== 0;
    } finally {
      filler.ahead.walk = undefined;
    }
  }

  private *arrange(): Steps<void> {
    const { calls, address, tips, isLimited } = this;
    const { order, side, ancestryPath, noWalk, firstParent } = this.options;
    const bottom = EXCLUDED | BOTTOM | (ancestryPath?.aboveExcluded ? ABOVE_PATH : 0);
    for (const { node, isExcluded, isLeft } of tips)
      calls.addMarks(address, node, (isExcluded ? bottom : 0) | (isLeft ? LEFT : 0));
    for (const node of ancestryPath?.through ?? []) calls.addMarks(address, node, ABOVE_PATH | BENEATH_PATH);
    this.columns.setList(
      TIPS,
      tips.map(({ node }) => node),
    );
    while (!this.run(() => calls.queueTips(address))) yield;
    if (noWalk) calls.listTips(address, noWalk === "sorted");
    if (noWalk || !(isLimited || order)) return;
    while (!this.run(() => calls.settle(address))) yield;
    if (ancestryPath) {
      if (ancestryPath.through.length === 0 && !tips.some((tip) => tip.isExcluded))
        throw new OidexError("bad-argument", "--ancestry-path given but there are no bottom commits");
      yield* this.sort(false, "topo");
      calls.keepAncestryPath(address);
    }
    if (side) calls.keepSide(address, side === "left");
    if (isLimited) calls.rejudgeMerges(address);
    if (order) yield* this.sort(false, order, firstParent && !isLimited);
  }

  private *sort(isBoundary: boolean, order: "date" | "topo", firstOnly = false): Steps<void> {
    yield;
    this.calls.beginSort(this.address, isBoundary, order === "date", firstOnly);
    while (!this.run(() => this.calls.sortOn(this.address, order === "date", firstOnly))) yield;
  }

  private takeSlice(most: number): Int32Array {
    this.columns.setLength(TAKEN, 0);
    try {
      if (this.run(() => this.calls.takeCommits(this.address, most)))
        this.stage = this.options.boundary ? "boundary" : "over";
    } catch (error) {
      this.fault = { error };
      this.stage = "over";
    }
    return this.columns.list(TAKEN);
  }

  private *listBoundary(): Steps<void> {
    yield* this.sort(true, this.options.order ?? "topo");
    this.held = this.columns.list(SORTED);
    this.stage = "over";
  }
}
