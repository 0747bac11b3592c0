import { grown } from "../../platform/memory/large-memory.js";
import type { Commits } from "../commits.js";

const OPEN = -1;
const STEPS_BETWEEN_PAUSES = 512;
/** Sweeps skip blocks of this many ranks that nothing has reached. */
const BLOCK_BITS = 7;
export const TIPS_FOR_A_SWEEP = 32;

/** All that one commit reaches: every rank below `floor`, and above it those that `below` counts. */
export class ReachSet {
  /** `below[n]` is how many members lie from `floor` up to `floor + n`. */
  constructor(
    private readonly floor: number,
    private readonly below: Int32Array,
  ) {}

  /** How many members have a lower rank. */
  countBelow(rank: number): number {
    const { floor, below } = this;
    return rank <= floor ? rank : floor + below[Math.min(rank - floor, below.length - 1)];
  }

  has(rank: number): boolean {
    return rank >= 0 && this.countBelow(rank + 1) > this.countBelow(rank);
  }
}

/**
 * Whole histories in an order with parents first. A commit's place is its rank, and its parents' ranks lie at
 * `edges[starts[rank]]` up to the next start, so a question is one pass over typed arrays with no queue.
 *
 * Ranks are given depth first, first parent first. So each commit on the first line of the first tip reaches
 * every lower rank. Such a commit `isFull`, and a pass down that comes to one has its answer.
 */
export class Order {
  count = 0;
  /** For each node, its rank plus one. */
  private ranks: Int32Array = new Int32Array(0);
  private starts: Int32Array = new Int32Array(1024);
  private edges: Int32Array = new Int32Array(1024);
  private isFull: Uint8Array = new Uint8Array(1024);
  /** A bit for each tip of a sweep, by rank. It is all zeros between sweeps. */
  private masks: Int32Array = new Int32Array(0);
  /** A commit to enter is its node. One to leave is the complement of that, above the count of ranks at its entry. */
  private readonly stack: number[] = [];

  constructor(private readonly commits: Commits) {}

  /** Negative for a commit that no added tip reaches. */
  rankOf(node: number): number {
    return node < this.ranks.length ? this.ranks[node] - 1 : -1;
  }

  /**
   * Adds all that a commit reaches. It is `broken`, and the order of no more use, if one is absent or they form a
   * cycle. Where it has `paused`, the next call goes on from there.
   */
  add(tip: number, shouldPause?: () => boolean): "done" | "paused" | "broken" {
    const { commits, stack } = this;
    const parents: number[] = [];
    if (this.rankOf(tip) >= 0) return "done";
    stack.unshift(tip);
    for (let steps = 1; stack.length > 0; steps++) {
      if (steps % STEPS_BETWEEN_PAUSES === 0 && shouldPause?.()) return "paused";
      const node = stack.pop() as number;
      if (node < 0) {
        this.leave(~node, stack.pop() as number, parents);
        continue;
      }
      if (node >= this.ranks.length) this.ranks = grown(this.ranks, commits.size * (this.ranks.length > 0 ? 2 : 1));
      if (this.ranks[node] > 0) continue;
      if (this.ranks[node] === OPEN || !commits.tryLoad(node, true)) return "broken";
      this.ranks[node] = OPEN;
      stack.push(this.count, ~node);
      for (let index = commits.readParents(node, parents) - 1; index >= 0; index--) stack.push(parents[index]);
    }
    return "done";
  }

  reachOf(top: number): ReachSet {
    const members: number[] = [];
    let floor = 0;
    this.sweep([top], (rank) => {
      if (this.isFull[rank]) floor = rank + 1;
      else members.push(rank);
    });
    const below = new Int32Array(top + 2 - floor);
    for (const rank of members) below[rank - floor + 1] = 1;
    for (let index = 1; index < below.length; index++) below[index] += below[index - 1];
    return new ReachSet(floor, below);
  }

  /** For each of up to TIPS_FOR_A_SWEEP ranks, how many commits it reaches and how many of those `base` has. */
  measure(tips: number[], base: ReachSet): { all: Int32Array; shared: Int32Array } {
    const all = new Int32Array(TIPS_FOR_A_SWEEP);
    const shared = new Int32Array(TIPS_FOR_A_SWEEP);
    const credit = (mask: number, count: number, inBase: number): void => {
      for (let left = mask; left !== 0; left &= left - 1) {
        all[31 - Math.clz32(left & -left)] += count;
        shared[31 - Math.clz32(left & -left)] += inBase;
      }
    };
    // Neighbours are mostly reached by the same tips, so they are counted in runs.
    let runMask = 0;
    let run = 0;
    let runInBase = 0;
    this.sweep(tips, (rank, mask) => {
      if (this.isFull[rank]) return credit(mask, rank + 1, base.countBelow(rank + 1));
      if (mask !== runMask) {
        credit(runMask, run, runInBase);
        runMask = mask;
        run = runInBase = 0;
      }
      run++;
      if (base.has(rank)) runInBase++;
    });
    credit(runMask, run, runInBase);
    return { all, shared };
  }

  /** Marks the commits that reach `bottom`, by their rank less its. */
  above(bottom: number): Uint8Array {
    const { starts, edges, count } = this;
    const marks = new Uint8Array(count - bottom);
    marks[0] = 1;
    for (let rank = bottom + 1; rank < count; rank++) {
      for (let at = starts[rank]; at < starts[rank + 1]; at++)
        if (edges[at] >= bottom) marks[rank - bottom] |= marks[edges[at] - bottom];
    }
    return marks;
  }

  /** Visits what the tips reach, downward, with a bit for each. A tip's bit goes no further than a full commit. */
  private sweep(tips: number[], visit: (rank: number, mask: number) => void): void {
    if (this.masks.length < this.count + (1 << BLOCK_BITS))
      this.masks = new Int32Array(this.starts.length + (1 << BLOCK_BITS));
    const { starts, edges, isFull, masks } = this;
    const reached = new Uint8Array((Math.max(...tips) >> BLOCK_BITS) + 1);
    for (const [bit, rank] of tips.entries()) {
      masks[rank] |= 1 << bit;
      reached[rank >> BLOCK_BITS] = 1;
    }
    let live = -1;
    for (let block = reached.length - 1; block >= 0; block = block > 0 ? reached.lastIndexOf(1, block - 1) : -1) {
      for (let rank = ((block + 1) << BLOCK_BITS) - 1; rank >= block << BLOCK_BITS; rank--) {
        const mask = masks[rank] & live;
        masks[rank] = 0;
        if (mask === 0) continue;
        visit(rank, mask);
        if (isFull[rank]) live &= ~mask;
        else
          for (let at = starts[rank]; at < starts[rank + 1]; at++) {
            masks[edges[at]] |= mask;
            reached[edges[at] >> BLOCK_BITS] = 1;
          }
      }
    }
  }

  /** The ranks from `firstBeneath` on were given while this commit was open, so it reaches them. */
  private leave(node: number, firstBeneath: number, parents: number[]): void {
    const rank = this.count++;
    const count = this.commits.readParents(node, parents);
    if (rank + 2 > this.starts.length) {
      this.starts = grown(this.starts, rank * 4);
      this.isFull = grown(this.isFull, rank * 4);
    }
    let at = this.starts[rank];
    if (at + count > this.edges.length) this.edges = grown(this.edges, (at + count) * 4);
    let isFull = firstBeneath === 0 ? 1 : 0;
    for (let index = 0; index < count; index++) {
      const parent = this.ranks[parents[index]] - 1;
      this.edges[at++] = parent;
      if (parent >= firstBeneath - 1) isFull |= this.isFull[parent];
    }
    this.starts[rank + 1] = at;
    this.isFull[rank] = isFull;
    this.ranks[node] = rank + 1;
  }
}
