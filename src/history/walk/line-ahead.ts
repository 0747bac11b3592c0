import { expected } from "../../errors.js";
import { NO_PARENT, PACKED, UNREAD } from "../../kernel/commits/layout.js";
import type { Steps } from "../../steps.js";
import { runToEnd } from "../../steps.js";
import type { Commits } from "../commits.js";
import { type CommitSource, RunsAhead } from "./runs-ahead.js";

/** The first parents of a commit, for as long as they are packed. None counts as loaded, since that could change an answer. */
class FirstParents implements CommitSource {
  constructor(
    private readonly commits: Commits,
    private node: number,
    readonly wants: () => number,
  ) {}

  *take(most: number): Steps<Int32Array> {
    const { calls, address } = this.commits.table;
    const nodes = new Int32Array(most);
    let count = 0;
    while (count < most && this.isRead(this.node)) {
      nodes[count++] = this.node;
      this.node = calls.parentOf(address, this.node, 0);
    }
    this.isRead(this.node);
    yield;
    return nodes.subarray(0, count);
  }

  private isRead(node: number): boolean {
    const { table, filler } = this.commits;
    if (node === NO_PARENT || this.commits.isOverlaid(node)) return false;
    const state = table.stateOf(node);
    return state === PACKED || (state === UNREAD && filler.readPacked(node) >= 0);
  }
}

/**
 * For a walk whose comparisons decide where it goes, as that of `lastModified`. Most commits change none of its paths, and the walk
 * then goes on to the first parent. So workers compare along that line, and dates tell how far down it the walk has come.
 */
export class LineAhead {
  private runs: RunsAhead | undefined = undefined;
  /** The dates of the commit at which the walk was first met, and of the last commit of the run that it is in. */
  private readonly since: number;
  private until = Infinity;

  constructor(
    private readonly commits: Commits,
    start: number,
    private readonly wants: () => number,
  ) {
    this.since = commits.dateOf(start);
  }

  /** Hears of the loaded commit that the walk takes next. False if that belongs to another walk, or the line has ended. */
  reach(node: number): boolean {
    const { commits } = this;
    try {
      const date = commits.dateOf(node);
      if (date >= this.until) return date <= this.since;
      this.runs ??= this.from(node, 0);
      const last = runToEnd(this.runs.next()).at(-1);
      if (last === undefined) return false;
      this.until = commits.dateOf(last);
      // The walk has left the line, by another parent.
      if (date < this.until) this.runs = this.from(node, this.runs.given);
      return true;
    } catch (error) {
      // The walk meets the damage in its own time, if at all.
      expected(error);
      return false;
    }
  }

  private from(node: number, given: number): RunsAhead {
    return Object.assign(new RunsAhead(this.commits, new FirstParents(this.commits, node, this.wants)), { given });
  }
}
