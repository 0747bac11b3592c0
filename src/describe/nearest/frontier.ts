import { grown } from "../../platform/memory/large-memory.js";
import type { CommitRows } from "./rows.js";

/** An entry that passes more than this many others is placed by halving, and they are moved as a block. */
const NEAR = 256;

/**
 * Rows in line, newest first and then first come, which is `CommitQueue`'s order. It is a sorted array with the next
 * row at its end. A parent mostly belongs at or near that end, and two walks in the same state have equal arrays.
 */
export class Frontier {
  size = 0;
  line: Int32Array = new Int32Array(1024);

  constructor(private readonly rows: CommitRows) {}

  /** The row that `pop` would give. */
  get first(): number {
    return this.line[this.size - 1];
  }

  pop(): number {
    return this.line[--this.size];
  }

  push(row: number): void {
    const { line } = this;
    const { dates } = this.rows;
    const date = dates[row];
    let place = this.size++;
    if (place === line.length || date >= 2 ** 53 || (place > NEAR && dates[line[place - NEAR]] >= date)) {
      this.pushFar(row, place);
      return;
    }
    for (; place > 0 && dates[line[place - 1]] >= date; place--) line[place] = line[place - 1];
    line[place] = row;
  }

  private pushFar(row: number, size: number): void {
    if (size === this.line.length) this.line = grown(this.line, size * 4);
    const { line } = this;
    let low = 0;
    for (let high = size; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.rows.compareDates(row, line[middle]) > 0) low = middle + 1;
      else high = middle;
    }
    line.copyWithin(low + 1, low, size);
    line[low] = row;
  }
}
