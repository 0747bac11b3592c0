import { BROKEN, DONE, EXCHANGE } from "../../kernel/commits/layout.js";
import { copyOf } from "../../kernel/host/memory.js";
import type { Commits } from "../commits.js";
import type { CommitTable } from "../table/table.js";
import { ReachSet } from "./reach-set.js";

const STEPS_BETWEEN_PAUSES = 1024;

/** Whole histories with parents first, as `kernel/commits/order.ts` explains. A table has one order: the newest made. */
export class Order {
  private readonly table: CommitTable;

  constructor(private readonly commits: Commits) {
    this.table = commits.table;
    this.table.calls.emptyOrder(this.table.address);
  }

  get count(): number {
    return this.table.calls.rankedCount(this.table.address);
  }

  /** Negative for a commit that no added tip reaches. */
  rankOf(node: number): number {
    return this.table.calls.rankOf(this.table.address, node);
  }

  nodeAt(rank: number): number {
    return this.table.calls.nodeAtRank(this.table.address, rank);
  }

  /** Starts again, and returns true, if that would make sweeps shorter and they have repaid it. */
  improve(): boolean {
    return this.table.calls.improveOrder(this.table.address) !== 0;
  }

  /**
   * Adds all that a commit reaches. It is `broken`, and the order of no more use, if one is absent or they form a
   * cycle. Where it has `paused`, the next call goes on from there.
   */
  add(tip: number, shouldPause?: () => boolean): "done" | "paused" | "broken" {
    const { calls, address } = this.table;
    const steps = shouldPause ? STEPS_BETWEEN_PAUSES : STEPS_BETWEEN_PAUSES * 16;
    for (;;) {
      const outcome = this.commits.run(() => calls.extendOrder(address, tip, steps));
      if (outcome === DONE) return "done";
      if (outcome === BROKEN) return "broken";
      if (shouldPause?.()) return "paused";
    }
  }

  /** All that any of these ranks reaches. */
  reachOf(tips: number[]): ReachSet {
    const { calls, address, columns } = this.table;
    columns.exchange(tips.length).set(tips);
    return new ReachSet(columns.exchange(calls.listReach(address, tips.length)).slice());
  }

  /** For each of up to TIPS_FOR_A_SWEEP ranks, how many commits it reaches and then how many of those `base` has. */
  measure(tips: number[], base: ReachSet): Int32Array {
    const { calls, address, columns } = this.table;
    const list = columns.exchange(tips.length + base.bounds.length + 2).fill(0, -2);
    list.set(tips);
    list.set(base.bounds, tips.length);
    calls.measureReach(address, tips.length, base.size);
    return columns.exchange(tips.length * 2).slice();
  }

  /** Marks the commits that reach `bottom`, by their rank less its. */
  above(bottom: number): Uint8Array {
    const { calls, address, columns } = this.table;
    calls.markAbove(address, bottom);
    return copyOf(columns.withRoom(EXCHANGE, 0).bytes(0, this.count - bottom));
  }
}
