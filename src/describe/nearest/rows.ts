import type { Commits } from "../../history/commits.js";
import { grown } from "../../platform/memory/large-memory.js";

/**
 * A row for each commit that a search has met, in the order of meeting, so that a walk keeps to little memory:
 *
 *   walk | marks | first parent | second parent | facts | search | tag | distance
 *
 * The marks count only in the walk of that number. `tag` and `distance` are the commit's own answer in the search of
 * that number. The facts are flags above a count of parents plus one, which is 0 until the commit is read.
 */
export const WIDTH = 8;
export const WALK = 0;
export const MARKS = 1;
export const FIRST = 2;
export const FACTS = 4;
export const SEARCH = 5;
export const TAG = 6;
export const DISTANCE = 7;

/** A commit's marks are this, and below it a bit for each candidate that is known to reach the commit. */
export const WAITING = 1 << 28;

export const PARENTS = 7;
/** It has been read, and its date is exact. */
export const PLAIN = 8;
export const USABLE_REF = 16;
export const UNUSABLE_REF = 32;
/** A row counts parents no further, and has only the first two. */
export const OCTOPUS = 3;

const FIRST_ROOM = 4096;

/** Adding a row, which reading one does, may replace the arrays. */
export class CommitRows {
  cells: Int32Array = new Int32Array(FIRST_ROOM * WIDTH);
  dates: Float64Array = new Float64Array(FIRST_ROOM);
  nodes: Int32Array = new Int32Array(FIRST_ROOM);
  private count = 0;
  /** For each node, its row plus one. */
  private byNode: Int32Array = new Int32Array(0);
  private readonly parents: number[] = [0, 0];

  constructor(private readonly commits: Commits) {}

  rowOf(node: number): number {
    if (node >= this.byNode.length)
      this.byNode = grown(this.byNode, Math.max(this.commits.size + FIRST_ROOM, this.byNode.length * 2));
    if (this.byNode[node] > 0) return this.byNode[node] - 1;
    if (this.count === this.nodes.length) this.grow(this.count * (this.count < 2 ** 18 ? 4 : 2));
    this.nodes[this.count] = node;
    this.byNode[node] = ++this.count;
    return this.count - 1;
  }

  /** False, and reported, if the commit is absent. Its row then stays unread, with a date of 0. */
  read(row: number): boolean {
    const { commits, parents } = this;
    const node = this.nodes[row];
    if (!commits.tryLoad(node)) return false;
    const count = commits.readParents(node, parents);
    for (let index = 0; index < count && index < 2; index++) {
      const parent = this.rowOf(parents[index]);
      this.cells[row * WIDTH + FIRST + index] = parent;
    }
    const date = commits.dateOf(node);
    this.cells[row * WIDTH + FACTS] |= (Math.min(count, OCTOPUS) + 1) | (date < 2 ** 53 ? PLAIN : 0);
    this.dates[row] = date;
    return true;
  }

  /** The rows of all a read commit's parents. */
  parentsOf(row: number): number[] {
    return this.commits.parentsOf(this.nodes[row]).map((parent) => this.rowOf(parent));
  }

  /** Above zero if `a` is the newer. Dates past 2^53 may be equal in `dates` only because they are rounded. */
  compareDates(a: number, b: number): number {
    const { dates, nodes } = this;
    return dates[a] - dates[b] || (dates[a] < 2 ** 53 ? 0 : this.commits.compareDates(nodes[a], nodes[b]));
  }

  private grow(room: number): void {
    this.cells = grown(this.cells, room * WIDTH);
    this.dates = grown(this.dates, room);
    this.nodes = grown(this.nodes, room);
  }
}
