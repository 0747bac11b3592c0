import { grown } from "../platform/memory/large-memory.js";

/** Sixteen flags for each commit, growing as commits are met. */
export class Marks {
  private flags: Uint16Array;

  constructor(size: number) {
    this.flags = new Uint16Array(size + 64);
  }

  get(node: number): number {
    return node < this.flags.length ? this.flags[node] : 0;
  }

  set(node: number, flags: number): void {
    if (node >= this.flags.length) this.flags = grown(this.flags, node * 2);
    this.flags[node] = flags;
  }

  add(node: number, flags: number): void {
    this.set(node, this.get(node) | flags);
  }
}
