import { grown } from "../../platform/memory/large-memory.js";
import type { Commits } from "../commits.js";

/** An entry is four numbers: generation, date, rank among equal dates, and the node. */
const WIDTH = 4;

/** A heap of loaded commits: highest generation first, then newest, then first come. Git's orders rest on that last rule. */
export class CommitQueue {
  size = 0;
  private entries: Float64Array = new Float64Array(64 * WIDTH);
  private arrivals = 0;

  constructor(private readonly commits: Commits) {}

  /** The commit that `pop` would give. */
  get first(): number {
    return this.entries[3] | 0;
  }

  some(passes: (node: number) => boolean): boolean {
    for (let index = 0; index < this.size; index++) if (passes(this.entries[index * WIDTH + 3] | 0)) return true;
    return false;
  }

  push(node: number, generation = 0): void {
    if ((this.size + 2) * WIDTH > this.entries.length) this.entries = grown(this.entries, this.entries.length * 2);
    const { entries } = this;
    const date = this.commits.dateOf(node);
    const spare = (this.size + 1) * WIDTH;
    entries[spare] = generation;
    entries[spare + 1] = date;
    entries[spare + 2] = this.arrivals++ - (date < 2 ** 53 ? 0 : this.commits.dateRestOf(node) * 2 ** 32);
    entries[spare + 3] = node;
    let index = this.size++;
    for (; index > 0 && precedes(entries, spare, ((index - 1) >> 1) * WIDTH); index = (index - 1) >> 1)
      move(entries, ((index - 1) >> 1) * WIDTH, index * WIDTH);
    move(entries, spare, index * WIDTH);
  }

  pop(): number {
    const { entries } = this;
    const node = entries[3] | 0;
    const size = --this.size;
    let index = 0;
    for (let child = 1; child < size; index = child, child = index * 2 + 1) {
      if (child + 1 < size && precedes(entries, (child + 1) * WIDTH, child * WIDTH)) child++;
      if (!precedes(entries, child * WIDTH, size * WIDTH)) break;
      move(entries, child * WIDTH, index * WIDTH);
    }
    move(entries, size * WIDTH, index * WIDTH);
    return node;
  }
}

function precedes(entries: Float64Array, a: number, b: number): boolean {
  if (entries[a] !== entries[b]) return entries[a] > entries[b];
  return entries[a + 1] === entries[b + 1] ? entries[a + 2] < entries[b + 2] : entries[a + 1] > entries[b + 1];
}

function move(entries: Float64Array, from: number, to: number): void {
  entries[to] = entries[from];
  entries[to + 1] = entries[from + 1];
  entries[to + 2] = entries[from + 2];
  entries[to + 3] = entries[from + 3];
}
