import { expected } from "../../errors.js";
import { Recent } from "../../recent.js";
import type { Commits } from "../commits.js";
import type { History } from "../history.js";
import type { Marks } from "../marks.js";
import type { Tip, WalkOptions } from "./options.js";
import { CommitQueue } from "./queue.js";
import type { Walk } from "./walk.js";

const KEPT_BOTTOMS = 4;
/** Walks that are shorter than this leave nothing to gain. */
const LEAST_STEPS = 512;
/** This work cannot pause, so each question does only so much of it. */
const MOST_STEPS = 2 ** 13;

const REACHED = 1;
/** A way of newer commits leads to it, so git excludes it before its turn comes, however other dates are skewed. */
const IS_SURE = 2;

/** All that the excluded tips of a range reach. It counts no commit as loaded, since git's answers depend on that. */
class Excluded {
  private readonly marks: Marks;
  private readonly queue: CommitQueue;
  private oldest = Infinity;
  private hasHole = false;

  constructor(
    private readonly commits: Commits,
    bottoms: number[],
  ) {
    this.marks = commits.newMarks();
    this.queue = new CommitQueue(commits);
    for (const node of bottoms) this.reach(node);
  }

  get isComplete(): boolean {
    return this.queue.size === 0 && !this.hasHole;
  }

  extend(steps: number): void {
    const { commits, queue } = this;
    for (let left = steps; left > 0 && queue.size > 0 && !this.hasHole; left--) {
      const node = queue.pop();
      this.oldest = Math.min(this.oldest, commits.dateOf(node));
      for (const parent of commits.parentsOf(node)) this.reach(parent);
    }
  }

  /** The excluded commits that a walk from these would come to first. Undefined unless each of them is sure. */
  edgesBelow(starts: number[]): number[] | undefined {
    const { commits, marks } = this;
    const edges: number[] = [];
    const met = new Set(starts);
    for (const node of met) {
      if (marks.get(node) & IS_SURE) edges.push(node);
      else if (marks.get(node) & REACHED || !this.canRead(node)) return undefined;
      else for (const parent of commits.parentsOf(node)) met.add(parent);
    }
    return edges;
  }

  private reach(node: number): void {
    if (this.marks.get(node)) return;
    this.hasHole ||= !this.canRead(node);
    if (this.hasHole) return;
    this.marks.set(node, this.commits.dateOf(node) < this.oldest ? REACHED | IS_SURE : REACHED);
    this.queue.push(node);
  }

  /** Damage is left to the walk that comes to it. */
  private canRead(node: number): boolean {
    try {
      return this.commits.peek(node);
    } catch (error) {
      expected(error);
      return false;
    }
  }
}

interface Bottoms {
  lastWalk?: Walk;
  excluded?: Excluded;
}

const known = new WeakMap<Commits, Recent<string, Bottoms>>();

/**
 * Has `start` begin a walk, with other excluded tips where those give the same commits sooner. Git takes `main..topic`
 * all the way down from `main`, which a loop over old topics would repeat. So after each long walk as many steps go
 * to learning what `main` reaches, and once that is known a walk need exclude only the commits at which `topic` meets it.
 */
export function startWalk(history: History, tips: Tip[], options: WalkOptions, start: (tips: Tip[]) => Walk): Walk {
  const nodes = tips.flatMap(({ node, isExcluded }) => (isExcluded ? node : []));
  // These options make something of when, or from where, a commit is excluded.
  const { paths, order, ancestryPath, since } = options;
  if (nodes.length === 0 || paths || order || ancestryPath || since > -Infinity) return start(tips);

  const commits = history.current();
  const kept = known.get(commits) ?? new Recent(KEPT_BOTTOMS);
  known.set(commits, kept);
  const bottoms = kept.get(nodes.join()) ?? kept.keep(nodes.join(), {});
  const steps = bottoms.lastWalk?.idleSteps ?? 0;
  if (steps >= LEAST_STEPS) {
    bottoms.excluded ??= new Excluded(commits, nodes);
    bottoms.excluded.extend(Math.min(steps, MOST_STEPS));
  }
  const included = tips.filter(({ isExcluded }) => !isExcluded);
  const edges =
    bottoms.excluded?.isComplete && history.settled() === commits
      ? bottoms.excluded.edgesBelow(included.map(({ node }) => node))
      : undefined;
  bottoms.lastWalk = start(
    edges ? [...included, ...edges.map((node) => ({ node, isExcluded: true, isLeft: false }))] : tips,
  );
  return bottoms.lastWalk;
}
