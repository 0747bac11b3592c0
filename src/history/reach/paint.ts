import { MET_BY_GIT, PAINT_FINDS, PAINT_STEPS } from "../../kernel/commits/layout.js";
import type { Calls } from "../../kernel/host/calls.js";
import { SIZE_OF } from "../../kernel/host/calls.js";
import type { Columns } from "../../kernel/host/columns.js";
import { kernel } from "../../kernel/host/instance.js";
import type { Steps } from "../../steps.js";
import type { Commits } from "../commits.js";

const MOST_STEPS = 2 ** 32 - 1;

/** The host's side of `kernel/commits/paint.ts`. Its owner must release it. */
export class Paint {
  /** How many of the common ancestors had been met when git would have stopped. */
  metByGit = 0;
  private steps = 0;
  private readonly columns: Columns;
  private readonly calls: Calls;

  /** No commit whose level is below `floor` is marked. */
  constructor(
    private readonly commits: Commits,
    purpose: number,
    floor = 0,
  ) {
    this.columns = commits.newColumns(SIZE_OF.Paint);
    this.calls = commits.table.calls;
    this.calls.initPaint(this.columns.address, commits.table.address, purpose, floor);
  }

  /** The common ancestors that have been met. */
  get finds(): number[] {
    return [...this.columns.list(PAINT_FINDS)];
  }

  mark(node: number, marks: number): void {
    this.commits.run(() => this.calls.paintCommit(this.columns.address, node, marks));
  }

  has(node: number, marks: number): boolean {
    return (this.calls.paintOf(this.columns.address, node) & marks) === marks;
  }

  /** Paints until every commit that waits has all the marks of `goal`. False if that would take more than `most` steps in all. */
  *until(goal: number, most = MOST_STEPS): Steps<boolean> {
    const { commits, calls, columns } = this;
    const { numbers } = kernel();
    calls.setGoal(columns.address, goal);
    for (; ; yield) {
      const isDone = commits.run(() => calls.paintOn(columns.address, Math.min(Math.ceil(most), MOST_STEPS))) !== 0;
      commits.stepsPainted += numbers[PAINT_STEPS] - this.steps;
      this.steps = numbers[PAINT_STEPS];
      this.metByGit = numbers[MET_BY_GIT];
      if (isDone || this.steps >= most) return isDone;
    }
  }

  /** The commits that only one side reaches, and that have no such parent. */
  lowest(): number[] {
    this.calls.listLowest(this.columns.address);
    return this.finds;
  }

  /** How many commits only this side reaches. */
  count(side: number): number {
    return this.calls.countSide(this.columns.address, side);
  }

  release(): void {
    this.columns.release();
  }
}
