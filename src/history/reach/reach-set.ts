/**
 * The ranks that some commits reach, as runs. Neighbours in an order are mostly reached together, so runs are few.
 *
 *   starts[n] up to ends[n]   a run; they rise, and none touches the next
 *   counts[n]                 how many members lie before run n
 */
export class ReachSet {
  private readonly starts: number[] = [];
  private readonly ends: number[] = [];
  private readonly counts: number[] = [0];

  /** `bounds` has the end and then the start of each run, from the highest down. */
  constructor(readonly bounds: Int32Array) {
    for (let at = bounds.length - 1; at > 0; at -= 2) {
      this.starts.push(bounds[at]);
      this.ends.push(bounds[at - 1]);
      this.counts.push(this.size + bounds[at - 1] - bounds[at]);
    }
  }

  get size(): number {
    return this.counts[this.counts.length - 1];
  }

  /** How many members have a lower rank. */
  countBelow(rank: number): number {
    const run = this.runAt(rank);
    return run < 0 ? 0 : this.counts[run] + Math.min(rank, this.ends[run]) - this.starts[run];
  }

  has(rank: number): boolean {
    const run = this.runAt(rank);
    return run >= 0 && rank < this.ends[run];
  }

  /** How many members the two have in common, and the highest of those or -1. */
  overlap(other: ReachSet): { size: number; highest: number } {
    if (other.starts.length < this.starts.length) return other.overlap(this);
    let size = 0;
    let highest = -1;
    for (const [run, end] of this.ends.entries()) {
      const shared = other.countBelow(end) - other.countBelow(this.starts[run]);
      if (shared > 0) highest = Math.min(end, other.ends[other.runAt(end - 1)]) - 1;
      size += shared;
    }
    return { size, highest };
  }

  /** The last run that starts at or below a rank, or -1. */
  private runAt(rank: number): number {
    const { starts } = this;
    let low = 0;
    for (let high = starts.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (starts[middle] <= rank) low = middle + 1;
      else high = middle;
    }
    return low - 1;
  }
}
