import { grown } from "../formats/ids/id-index.js";
import type { Commits } from "../history/commits.js";

/**
 * Commits in line, newest first and then first come. It gives `CommitQueue`'s order at a third of the cost, which
 * matters where thousands of searches cross the same commits: an entry is only a date and a number of arrival.
 */
export class Frontier {
  size = 0;
  /** How many commits have joined since `clear`. `nodes` lists them. */
  arrivals = 0;
  nodes: Int32Array = new Int32Array(256);
  private dates: Float64Array = new Float64Array(256);
  private heap: Int32Array = new Int32Array(256);

  constructor(private readonly commits: Commits) {}

  clear(): void {
    this.size = 0;
    this.arrivals = 0;
  }

  /** One of the commits that wait, for a place below `size`. */
  at(place: number): number {
    return this.nodes[this.heap[place]];
  }

  push(node: number, date: number): void {
    const arrival = this.arrivals++;
    if (arrival === this.nodes.length) this.grow();
    const { dates, heap } = this;
    this.nodes[arrival] = node;
    this.rise(this.size++, date, arrival, dates, heap);
  }

  pop(): number {
    const { dates, heap } = this;
    const first = heap[0];
    const size = --this.size;
    // The gap sinks to a leaf and the last entry rises from there, which takes half the comparisons.
    let gap = 0;
    for (let child = 1; child < size; gap = child, child = gap * 2 + 1) {
      if (child + 1 < size) {
        const left = dates[child];
        const right = dates[child + 1];
        child += +(left === right ? this.winsTie(heap[child + 1], heap[child], left) : right > left);
      }
      dates[gap] = dates[child];
      heap[gap] = heap[child];
    }
    if (size > 0) this.rise(gap, dates[size], heap[size], dates, heap);
    return this.nodes[first];
  }

  private rise(from: number, date: number, arrival: number, dates: Float64Array, heap: Int32Array): void {
    let gap = from;
    while (gap > 0) {
      const above = (gap - 1) >> 1;
      if (dates[above] > date || (dates[above] === date && !this.winsTie(arrival, heap[above], date))) break;
      dates[gap] = dates[above];
      heap[gap] = heap[above];
      gap = above;
    }
    dates[gap] = date;
    heap[gap] = arrival;
  }

  /** Dates past 2^53 may be equal only because they are rounded. */
  private winsTie(arrival: number, other: number, date: number): boolean {
    const lead = date < 2 ** 53 ? 0 : this.commits.compareDates(this.nodes[arrival], this.nodes[other]);
    return lead === 0 ? arrival < other : lead > 0;
  }

  private grow(): void {
    const room = this.nodes.length * 4;
    this.nodes = grown(this.nodes, room);
    this.dates = grown(this.dates, room);
    this.heap = grown(this.heap, room);
  }
}
