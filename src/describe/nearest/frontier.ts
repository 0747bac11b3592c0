import type { Commits } from "../../history/commits.js";
import { grown } from "../../platform/large-memory.js";

/** An entry that passes more than this many others is placed by halving, and they are moved as a block. */
const NEAR = 96;

/**
 * Commits in line, newest first and then first come, which is `CommitQueue`'s order. It is a sorted array with the
 * next commit at its end. A parent mostly belongs at or near that end, so a step costs a fraction of a heap's.
 */
export class Frontier {
  size = 0;
  nodes: Int32Array = new Int32Array(256);
  private dates: Float64Array = new Float64Array(256);

  constructor(private readonly commits: Commits) {}

  /** The commit that `pop` would give. */
  get first(): number {
    return this.nodes[this.size - 1];
  }

  pop(): number {
    return this.nodes[--this.size];
  }

  push(node: number, date: number): void {
    let place = this.size;
    if (place === this.nodes.length || date >= 2 ** 53 || (place > NEAR && this.dates[place - NEAR] >= date)) {
      this.pushFar(node, date);
      return;
    }
    const { nodes, dates } = this;
    for (; place > 0 && dates[place - 1] >= date; place--) {
      dates[place] = dates[place - 1];
      nodes[place] = nodes[place - 1];
    }
    dates[place] = date;
    nodes[place] = node;
    this.size++;
  }

  private pushFar(node: number, date: number): void {
    if (this.size === this.nodes.length) {
      this.nodes = grown(this.nodes, this.size * 4);
      this.dates = grown(this.dates, this.size * 4);
    }
    const { nodes, dates } = this;
    let low = 0;
    for (let high = this.size; low < high; ) {
      const middle = (low + high) >> 1;
      // Dates past 2^53 may be equal only because they are rounded.
      const lead = date - dates[middle] || (date < 2 ** 53 ? 0 : this.commits.compareDates(node, nodes[middle]));
      if (lead > 0) low = middle + 1;
      else high = middle;
    }
    nodes.copyWithin(low + 1, low, this.size);
    dates.copyWithin(low + 1, low, this.size++);
    nodes[low] = node;
    dates[low] = date;
  }
}
