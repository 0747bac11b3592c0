import { QUEUE } from "../../kernel/commits/layout.js";
import type { Calls } from "../../kernel/host/calls.js";
import { SIZE_OF } from "../../kernel/host/calls.js";
import type { Columns } from "../../kernel/host/columns.js";
import type { Commits } from "../commits.js";

/** The kernel's queue of loaded commits, by generation and then by date, for a job that takes them one at a time. */
export class CommitQueue {
  private readonly columns: Columns;
  private readonly calls: Calls;

  constructor(commits: Commits) {
    this.columns = commits.newColumns(SIZE_OF.Queue);
    this.calls = commits.table.calls;
    this.calls.initQueue(this.columns.address, commits.table.address);
  }

  /** The commit that `pop` would give, or -1. */
  get first(): number {
    return this.columns.lengthOf(QUEUE) > 0 ? this.calls.queuedAt(this.columns.address, 1) : -1;
  }

  push(node: number): void {
    this.calls.pushCommit(this.columns.address, node, true);
  }

  pop(): number {
    return this.calls.pop(this.columns.address);
  }
}
