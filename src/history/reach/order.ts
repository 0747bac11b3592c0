import { expected } from "../../errors.js";
import { EXCHANGE } from "../../kernel/commits/layout.js";
import { copyOf } from "../../kernel/host/memory.js";
import type { Commits } from "../commits.js";
import type { CommitTable } from "../table/table.js";
import { ReachSet } from "./reach-set.js";

/** Whole histories with parents first, as `kernel/commits/order.ts` explains. A view has room for one order. */
export class Order {
  private readonly table: CommitTable;

  constructor(private readonly commits: Commits) {
    this.table = commits.table;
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

  /** Works for a slice on adding all that a commit reaches. False if one is absent or damaged, or they form a cycle. */
  extend(tip: number): boolean {
    try {
      return this.commits.run(() => this.table.calls.extendOrder(this.table.address, tip)) !== 0;
    } catch (error) {
      expected(error);
      return false;
    }
  }

  /** All that any of these ranks reaches. */
  reachOf(tips: number[]): ReachSet {
    const { calls, address, columns } = this.table;
    columns.setList(EXCHANGE, tips);
    return new ReachSet(columns.list(EXCHANGE, calls.listReach(address, tips.length)));
  }

  /** For each of up to TIPS_FOR_A_SWEEP ranks, how many commits it reaches and then how many of those `base` has. */
  measure(tips: number[], base: ReachSet): Int32Array {
    const { calls, address, columns } = this.table;
    columns.withRoom(EXCHANGE, (tips.length + base.bounds.length + 2) * 4);
    const list = columns.cells(EXCHANGE).fill(0, 0, tips.length + base.bounds.length + 2);
    list.set(tips);
    list.set(base.bounds, tips.length);
    calls.measureReach(address, tips.length, base.size);
    return columns.list(EXCHANGE, tips.length * 2);
  }

  /** Marks the commits that reach `bottom`, by their rank less its. */
  above(bottom: number): Uint8Array {
    const { calls, address, columns } = this.table;
    calls.markAbove(address, bottom);
    return copyOf(columns.bytes(EXCHANGE, this.count - bottom));
  }
}
