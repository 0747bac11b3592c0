import { OidexError } from "../../errors.js";
import { grown } from "../../platform/memory/large-memory.js";
import type { Commits } from "../commits.js";
import type { Marks } from "../marks.js";
import { Frontier } from "./frontier.js";
import type { Lineage } from "./options.js";
import {
  ABOVE_PATH,
  BENEATH_PATH,
  EXCLUDED,
  GIVEN,
  LEFT,
  PAUSED,
  STEPS_BETWEEN_CLOCKS,
  type Tip,
  type WalkOptions,
} from "./options.js";
import { LONGEST_RUN, PlainWalk } from "./plain.js";
import { sortTopologically } from "./topological.js";

/** Gives what the included tips reach and the excluded ones do not, in the order of `git rev-list`. */
export class Walk {
  readonly marks: Marks;
  /** Set once the commits that are given are those of the boundary. */
  isAtBoundary = false;
  /** The parents of each commit, less those that paths have simplified away. */
  readonly lineage: Lineage;
  private readonly frontier: Frontier;
  private readonly isLimited: boolean;
  private readonly parents: number[] = [];
  private readonly parentsOfGiven = new Set<number>();
  private begun: number[] | undefined = undefined;
  private plain: PlainWalk | undefined = undefined;
  private list: number[] | Int32Array | undefined = undefined;
  private position = 0;
  private unwanted = 0;
  private skipped = 0;
  private given = 0;

  constructor(
    private readonly commits: Commits,
    private readonly tips: Tip[],
    private readonly options: WalkOptions,
  ) {
    const { order, side, ancestryPath } = options;
    // With a commit-graph git sorts as it goes. Generations then make exclusion exact, and limits apply after the sorting.
    const sortsAsItGoes = order !== undefined && commits.generations.layers.length > 0 && !side && !ancestryPath;
    const isLimited = !sortsAsItGoes && (tips.some((tip) => tip.isExcluded) || side || ancestryPath || order);
    this.frontier = new Frontier(commits, tips, options, sortsAsItGoes);
    this.marks = this.frontier.marks;
    this.lineage = this.frontier.lineage;
    this.isLimited = Boolean(isLimited);
    const { noWalk, boundary, paths, firstParent, since } = options;
    if (!(isLimited || order || noWalk || boundary || paths || tips.some((tip) => tip.isLeft))) {
      this.plain = new PlainWalk(commits, this.frontier.starts, firstParent, since);
      this.list = [];
    }
  }

  /** The commits known before any is given: those that were settled, or else the tips. Some may be excluded. */
  get begunWith(): number[] {
    this.begun ??= this.begin(undefined);
    return this.begun as number[];
  }

  /** What the walk has cost so far beyond the commits that it has given. */
  get idleSteps(): number {
    return this.frontier.steps - this.given;
  }

  /** Whether it gives each commit as it comes to it, with nothing excluded or simplified. */
  get isPlain(): boolean {
    return this.plain !== undefined;
  }

  get maxCount(): number {
    return this.options.maxCount;
  }

  isLeft(node: number): boolean {
    return (this.marks.get(node) & LEFT) !== 0;
  }

  /** The next commit, or -1 at the end. It is PAUSED if `shouldPause` during a long search for one, which the next call takes up. */
  next(shouldPause?: () => boolean): number {
    const { options, marks } = this;
    this.begun ??= this.begin(shouldPause);
    if (!this.begun) return PAUSED;
    if (this.isAtBoundary) return this.candidate();
    while (this.given < options.maxCount) {
      const node = this.candidate();
      if (node < 0) break;
      const isWanted = this.isWanted(node);
      if (isWanted) this.frontier.simplifier?.rewriteParents(node, this.visit);
      if (!isWanted || this.skipped++ < options.skip) {
        if (++this.unwanted % STEPS_BETWEEN_CLOCKS === 0 && shouldPause?.()) return PAUSED;
        continue;
      }
      this.given++;
      if (!options.boundary) return node;
      marks.add(node, GIVEN);
      for (const parent of this.lineage.parentsOf(node)) this.parentsOfGiven.add(parent);
      return node;
    }
    this.plain?.end();
    if (!options.boundary) return -1;
    const boundary = [...this.parentsOfGiven].filter((node) => !(marks.get(node) & GIVEN)).reverse();
    this.list = sortTopologically(this.commits, this.frontier, boundary, options.order ?? "topo");
    this.position = 0;
    this.isAtBoundary = true;
    return this.candidate();
  }

  /** For a commit that has been printed before the next is asked for. */
  release(node: number): void {
    this.frontier.simplifier?.forgetParents(node);
  }

  /** The next few commits, and none at the end. Where none can be unwanted, that costs nothing for each. */
  nextRun(): Int32Array {
    const first = this.next();
    const { list, options } = this;
    if (first < 0 || !list || options.paths || options.boundary) return new Int32Array(first < 0 ? [] : [first]);
    const { minParents, maxParents, until, maxCount } = options;
    const wantsAll = this.isPlain && minParents === 0 && maxParents === Infinity && until === Infinity;
    const candidates = new Int32Array(list.slice(this.position - 1, this.position + LONGEST_RUN));
    const wanted = wantsAll ? candidates : candidates.filter((node) => this.isWanted(node));
    const run = wanted.subarray(0, maxCount - this.given + 1);
    this.position += candidates.length - 1;
    this.given += run.length - 1;
    return run;
  }

  /** All the commits that are left. */
  rest(): Int32Array {
    let nodes: Int32Array = new Int32Array(16);
    let count = 0;
    for (let run = this.nextRun(); run.length > 0; run = this.nextRun()) {
      if (count + run.length > nodes.length) nodes = grown(nodes, (count + run.length) * 2);
      nodes.set(run, count);
      count += run.length;
    }
    return nodes.subarray(0, count);
  }

  /** Does what must be done before any commit is given. Undefined if it paused. */
  private begin(shouldPause: (() => boolean) | undefined): number[] | undefined {
    const { commits, frontier, marks, isLimited } = this;
    const { order, side, ancestryPath, noWalk, since, until, firstParent } = this.options;
    const { starts } = frontier;
    const newestFirst = (nodes: number[]): number[] => nodes.toSorted((a, b) => commits.compareDates(b, a));
    if (noWalk) {
      const tipsKept = starts.filter((node) => isLimited || commits.dateOf(node) >= since);
      this.list = noWalk === "sorted" ? newestFirst(tipsKept) : tipsKept;
    }
    if (noWalk || !(isLimited || order)) return starts;
    const settled = frontier.settle(isLimited ? until : Infinity, shouldPause);
    if (!settled) return undefined;
    if (!isLimited && order) {
      const all = [...new Set([...newestFirst(starts), ...settled])].filter((node) => !(marks.get(node) & EXCLUDED));
      this.list = sortTopologically(commits, frontier, all, order, firstParent);
      return starts;
    }
    if (ancestryPath) this.keepAncestryPath(settled, this.tips, ancestryPath);
    for (const node of side ? settled : []) if (this.isLeft(node) !== (side === "left")) marks.add(node, GIVEN);
    frontier.simplifier?.reconsider();
    this.list = order ? sortTopologically(commits, frontier, settled, order) : settled;
    return settled;
  }

  private readonly visit = (node: number): void => {
    if (!this.isLimited) this.frontier.advance(node);
  };

  private candidate(): number {
    const { plain, options } = this;
    if (!this.list) return this.frontier.next(options.since);
    if (plain && this.position === this.list.length) {
      this.list = plain.next(options.maxCount - this.given + Math.max(0, options.skip - this.skipped));
      this.position = 0;
    }
    return this.position < this.list.length ? this.list[this.position++] : -1;
  }

  private isWanted(node: number): boolean {
    const { minParents, maxParents, until } = this.options;
    if (this.marks.get(node) & (EXCLUDED | GIVEN) || (until < Infinity && this.commits.dateOf(node) > until))
      return false;
    if (this.frontier.simplifier?.isShown(node) === false) return false;
    if (minParents === 0 && maxParents === Infinity) return true;
    const count = this.lineage.readParents(node, this.parents);
    return count >= minParents && count <= maxParents;
  }

  private keepAncestryPath(nodes: number[], tips: Tip[], path: NonNullable<WalkOptions["ancestryPath"]>): void {
    const { commits, marks } = this;
    const bottoms = [
      ...path.through,
      ...tips.flatMap(({ node, isExcluded }) => (isExcluded && path.aboveExcluded ? node : [])),
    ];
    if (bottoms.length === 0)
      throw new OidexError("bad-argument", "--ancestry-path given but there are no bottom commits");
    for (const node of bottoms) marks.add(node, ABOVE_PATH);
    for (const node of sortTopologically(commits, this.frontier, nodes, "topo").reverse()) {
      const isAbove = this.lineage.parentsOf(node).some((parent) => marks.get(parent) & ABOVE_PATH);
      if (isAbove && !(marks.get(node) & EXCLUDED)) marks.add(node, ABOVE_PATH);
    }
    for (const node of nodes) if (!(marks.get(node) & (ABOVE_PATH | BENEATH_PATH))) marks.add(node, EXCLUDED);
  }
}
