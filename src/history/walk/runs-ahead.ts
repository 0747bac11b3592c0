import { expected } from "../../errors.js";
import { WANTS_CHANGES } from "../../kernel/ahead/layout.js";
import type { Steps } from "../../steps.js";
import type { Commits } from "../commits.js";
import type { Lookahead, Unit } from "../lookahead.js";
import { COST_OF_A_COMMIT, COST_OF_CHANGES, LIKELY_REST, RUN_COMMITS } from "../lookahead.js";

/** The commits that a job is going to need, in order. */
export interface CommitSource {
  /** Up to `most` more, which have been read, and none only at the end. */
  take(most: number): Steps<Int32Array>;
  /** How many it has in all, if that is known, or else how many at most. */
  count?: number | undefined;
  most?: number | undefined;
  /** What workers should prepare of those that were taken last, in the bits of `kernel/ahead/layout.ts`. */
  wants(): number;
  /** The commit with which one is compared, if not its first parent. */
  otherOf?(node: number): number;
}

/** With no workers the source runs no further ahead than this, since the caller may stop early. */
const FEW_COMMITS = 64;
const NO_NODES: Int32Array = new Int32Array(0);

/** Hands on the commits of a source. Once a job repays the workers, it takes some runs early for them to prepare. */
export class RunsAhead {
  private readonly waiting: { nodes: Int32Array; unit: Unit | undefined }[] = [];
  /** How many commits the job has had. */
  private given = 0;
  private isTaken = false;
  /** What ended the source. The commits that come before it are handed on first. */
  private fault: { error: unknown } | undefined = undefined;

  constructor(
    private readonly commits: Commits,
    private readonly source: CommitSource,
  ) {}

  /** The next commits, and none only at the end. */
  *next(): Steps<Int32Array> {
    const { waiting } = this;
    for (let ahead = this.lookahead(); ahead && !this.isTaken && waiting.length <= ahead.runsAhead; yield) {
      const nodes = yield* this.gather();
      // The first is needed at once.
      if (nodes.length > 0) waiting.push({ nodes, unit: waiting.length > 0 ? this.post(ahead, nodes) : undefined });
    }
    const run = waiting.shift();
    if (!run && this.fault) throw this.fault.error;
    run?.unit?.collect();
    const nodes = run?.nodes ?? (this.isTaken ? NO_NODES : yield* this.source.take(FEW_COMMITS));
    this.given += nodes.length;
    return nodes;
  }

  private lookahead(): Lookahead | undefined {
    const { source, given } = this;
    const wants = source.wants();
    if (wants === 0) return undefined;
    const each = wants & WANTS_CHANGES ? COST_OF_CHANGES : COST_OF_A_COMMIT;
    const count = source.count ?? Math.min(given * (1 + LIKELY_REST), source.most ?? Infinity);
    return this.commits.filler.ahead.workersFor(count * each);
  }

  private *gather(): Steps<Int32Array> {
    const nodes = new Int32Array(RUN_COMMITS);
    let count = 0;
    try {
      while (count < RUN_COMMITS && !this.isTaken) {
        const some = yield* this.source.take(RUN_COMMITS - count);
        nodes.set(some, count);
        count += some.length;
        this.isTaken = some.length === 0;
      }
    } catch (error) {
      this.fault = { error };
      this.isTaken = true;
    }
    return nodes.subarray(0, count);
  }

  private post(ahead: Lookahead, nodes: Int32Array): Unit | undefined {
    const { calls, address } = this.commits.table;
    const { source } = this;
    const wants = source.wants();
    try {
      return ahead.postRun((unit) => {
        for (const node of nodes)
          calls.requestCommit(unit, address, node, source.otherOf?.(node) ?? calls.parentOf(address, node, 0), wants);
      });
    } catch (error) {
      // The job meets the damage in its own time.
      expected(error);
      return undefined;
    }
  }
}
