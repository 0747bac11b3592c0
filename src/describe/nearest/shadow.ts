import type { Commits } from "../../history/commits.js";
import { grown } from "../../platform/large-memory.js";
import { Frontier } from "./frontier.js";
import { COUNTED, type CommitRows, FACTS, USABLE_REF, WIDTH } from "./rows.js";

/** Two bits for each commit. */
const OUTSIDE = 0;
/** The tag reaches it, but perhaps only through commits that are no newer than it. */
const DOUBTFUL = 1;
/** The tag reaches it through newer commits alone, so a walk by date knows that by the time it comes to it. */
const SURE = 2;

/**
 * What one tagged commit reaches, found newest first and only as far down as has been needed.
 *
 * Where topics branch from old commits, nearly all of a search lies beneath its first tag: it goes on for months of
 * history, only to learn that the tag reaches where each topic began. Every search that meets the tag shares that here.
 */
export class Shadow {
  private states: Uint8Array;
  private readonly frontier: Frontier;
  /** The oldest date that has been passed beneath the tag. */
  private oldest = Infinity;

  constructor(
    commits: Commits,
    private readonly rows: CommitRows,
    private readonly tag: number,
  ) {
    this.states = new Uint8Array((rows.dates.length >> 2) + 1);
    this.frontier = new Frontier(commits);
    this.frontier.push(tag, rows.dates[tag]);
    this.mark(tag, SURE);
  }

  /**
   * For a walk that has just come to the tag, having `passed` some commits and with others `waiting`: how many more it
   * would count against the tag, which would then win. -1 where only the walk itself can tell: if another tag lies
   * outside the shadow, or if dates might let the walk count a commit that the tag reaches.
   */
  countOutside(waiting: Int32Array, passed: Int32Array): number {
    const met: number[] = [];
    try {
      const count = this.isClearOf(passed) ? this.spread(waiting, passed, met) : -1;
      // The shadow has grown since each of these was judged.
      return count >= 0 && this.isClearOf(passed) && this.isClearOf(met) ? count : -1;
    } finally {
      const { cells } = this.rows;
      for (const node of met) cells[node * WIDTH + FACTS] &= ~COUNTED;
      for (const node of passed) cells[node * WIDTH + FACTS] &= ~COUNTED;
    }
  }

  /** Lists in `met` all that the waiting commits reach outside the shadow. */
  private spread(waiting: Int32Array, passed: Int32Array, met: number[]): number {
    const { rows } = this;
    const pending = Array.from(waiting);
    let floor = Infinity;
    for (const node of passed) rows.cells[node * WIDTH + FACTS] |= COUNTED;
    for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
      if (rows.cells[node * WIDTH + FACTS] & COUNTED) continue;
      if (!this.tryRead(node)) return -1;
      // A commit's turn may wait for that of any other here, so the oldest of them says how far the tag's news can get.
      floor = Math.min(floor, rows.dates[node]);
      if (!this.extendTo(node, floor)) return -1;
      const state = this.stateOf(node);
      if (state === SURE) continue;
      if (state === DOUBTFUL || rows.cells[node * WIDTH + FACTS] & USABLE_REF) return -1;
      rows.cells[node * WIDTH + FACTS] |= COUNTED;
      met.push(node);
      for (let index = rows.parentsOf(node) - 1; index >= 0; index--) pending.push(rows.parents[index]);
    }
    return met.length;
  }

  /** Goes on until it has the commit, or all that waits is older than `date`. False if it could not. */
  private extendTo(goal: number, date: number): boolean {
    const { rows, frontier } = this;
    const { parents } = rows;
    while (frontier.size > 0 && rows.dates[frontier.first] >= date && this.stateOf(goal) === OUTSIDE) {
      const node = frontier.first;
      const count = rows.parentsOf(node);
      for (let index = 0; index < count; index++) if (!this.tryRead(parents[index])) return false;
      frontier.pop();
      if (node !== this.tag) this.oldest = Math.min(this.oldest, rows.dates[node]);
      for (let index = 0; index < count; index++) {
        const parent = parents[index];
        if (this.stateOf(parent) !== OUTSIDE) continue;
        this.mark(parent, rows.dates[parent] < this.oldest ? SURE : DOUBTFUL);
        frontier.push(parent, rows.dates[parent]);
      }
    }
    return true;
  }

  private tryRead(node: number): boolean {
    const { rows } = this;
    return rows.isRead(node) || (!rows.isDue(0) && rows.read(node, true));
  }

  private isClearOf(nodes: ArrayLike<number>): boolean {
    for (let index = 0; index < nodes.length; index++) if (this.stateOf(nodes[index]) !== OUTSIDE) return false;
    return true;
  }

  private stateOf(node: number): number {
    return node >> 2 < this.states.length ? (this.states[node >> 2] >> ((node & 3) * 2)) & 3 : OUTSIDE;
  }

  private mark(node: number, state: number): void {
    if (node >> 2 >= this.states.length) this.states = grown(this.states, (this.rows.dates.length >> 2) + 1);
    this.states[node >> 2] |= state << ((node & 3) * 2);
  }
}
