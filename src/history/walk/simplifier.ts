import { MissingError } from "../../errors.js";
import type { Commits } from "../commits.js";
import type { Marks } from "../marks.js";
import { NO_GENERATION } from "../table/generations.js";
import { BOTTOM, EXCLUDED, type Lineage, PARSED, type PathLimit, TREESAME } from "./options.js";

/**
 * History as it looks when only some paths matter: see "History Simplification" in git-rev-list(1). A commit that
 * is of no interest is marked TREESAME, and a merge may lose parents, after which the walk must not see them.
 */
export class Simplifier implements Lineage {
  private readonly changedParents = new Map<number, number[]>();
  /** In a full history, for each merge: whether it differs from each parent. */
  private readonly merges = new Map<number, boolean[]>();
  private readonly parents: number[] = [];
  private isSettled = false;

  constructor(
    private readonly commits: Commits,
    private readonly marks: Marks,
    private readonly limit: PathLimit,
    private readonly firstParent: boolean,
  ) {}

  readParents(node: number, parents: number[]): number {
    const changed = this.changedParents.get(node);
    if (!changed) return this.commits.readParents(node, parents);
    for (let index = 0; index < changed.length; index++) parents[index] = changed[index];
    return changed.length;
  }

  parentsOf(node: number): number[] {
    return this.changedParents.get(node)?.slice() ?? this.commits.parentsOf(node);
  }

  /** Compares an included commit with its parents, as the walk comes to it. */
  simplify(node: number): void {
    const { commits, marks, parents } = this;
    const { differs, isFull, isSparse } = this.limit;
    if (!commits.isLoaded(node)) {
      // With `--first-parent` git never parses another parent. If a commit-graph has its tree, it passes for a root.
      if (commits.generations.of(node) !== NO_GENERATION && !differs(node, -1, false)) marks.add(node, TREESAME);
      return;
    }
    const count = commits.readParents(node, parents);
    if (count === 1 && isSparse) return;
    if (count < 2) {
      if (count === 1) this.loadParent(node, parents[0]);
      if (!differs(node, count === 0 ? -1 : parents[0], count === 1)) marks.add(node, TREESAME);
      return;
    }
    const changes: boolean[] = [];
    for (let index = 0; index < (this.firstParent ? 1 : count); index++) {
      const parent = parents[index];
      this.loadParent(node, parent);
      changes.push(differs(node, parent, index === 0));
      if (changes[index] || isFull || !this.isRelevant(parent)) continue;
      this.changedParents.set(node, [parent]);
      marks.add(node, TREESAME);
      return;
    }
    // With `--first-parent`, git still counts the second parent among the relevant.
    if (!this.hasChanged(parents.slice(0, this.firstParent ? 2 : count), changes)) marks.add(node, TREESAME);
    if (isFull && !isSparse && !this.firstParent) this.merges.set(node, changes);
  }

  /** For a walk that has been run to its end: judges merges again, now that it is known which parents are excluded. */
  reconsider(): void {
    this.isSettled = true;
    for (const [node, changes] of this.merges)
      if (!this.hasChanged(this.parentsOf(node), changes)) this.marks.add(node, TREESAME);
  }

  /** Where parents are shown, a merge that joins two lines is kept though it changed nothing. */
  isShown(node: number): boolean {
    const { isSparse, rewritesParents } = this.limit;
    if (isSparse || !(this.marks.get(node) & TREESAME)) return true;
    return rewritesParents && this.parentsOf(node).filter((parent) => this.isRelevant(parent)).length > 1;
  }

  /** Replaces each parent by the nearest commit that is shown. `visit` must have a commit simplified. */
  rewriteParents(node: number, visit: (node: number) => void): void {
    if (this.limit.isSparse || !this.limit.rewritesParents) return;
    const nearest = this.parentsOf(node).map((parent) => this.nearestShown(parent, visit));
    this.changedParents.set(node, [...new Set(nearest.filter((parent) => parent >= 0))]);
    // A merge whose lines all meet is now a plain commit, to any child that skewed dates bring after it.
    const changes = this.isSettled ? this.merges.get(node) : undefined;
    if (changes && nearest.every((parent) => parent >= 0 && parent === nearest[0]))
      this.marks.set(node, (this.marks.get(node) & ~TREESAME) | (changes[0] ? 0 : TREESAME));
  }

  /** Git forgets the parents of a commit that it has printed, which shows if skewed dates bring a child after it. */
  forgetParents(node: number): void {
    if (this.limit.rewritesParents) this.changedParents.set(node, []);
  }

  /** -1 if the line ends first. */
  private nearestShown(start: number, visit: (node: number) => void): number {
    let node = start;
    // Grafts can make a cycle.
    for (let steps = 0; steps <= this.commits.size; steps++) {
      visit(node);
      if ((this.marks.get(node) & (EXCLUDED | TREESAME)) !== TREESAME) return node;
      const parents = this.commits.isLoaded(node) ? this.parentsOf(node) : [];
      if (parents.length === 0) return -1;
      const ways =
        this.firstParent || parents.length === 1 ? [parents[0]] : parents.filter((parent) => this.isRelevant(parent));
      if (ways.length !== 1) return node;
      node = ways[0];
    }
    return -1;
  }

  /** An excluded commit is irrelevant, unless it was named. */
  private isRelevant(node: number): boolean {
    return (this.marks.get(node) & (EXCLUDED | BOTTOM)) !== EXCLUDED;
  }

  /** Irrelevant parents count only where there is no other. */
  private hasChanged(parents: number[], changes: boolean[]): boolean {
    const hasRelevant = parents.some((parent) => this.isRelevant(parent));
    return changes.some((isChanged, index) => isChanged && (!hasRelevant || this.isRelevant(parents[index])));
  }

  private loadParent(node: number, parent: number): void {
    const { commits } = this;
    this.marks.add(parent, PARSED);
    if (commits.tryLoad(parent)) return;
    const [oid, absent] = [commits.oidOf(node), commits.oidOf(parent)];
    throw new MissingError(absent, `cannot simplify commit ${oid} (because of ${absent})`);
  }
}
