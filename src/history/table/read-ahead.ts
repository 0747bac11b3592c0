import type { Address } from "../../kernel/host/calls.js";
import type { ObjectDatabase } from "../../objects/database.js";
import { steadyTime } from "../../platform/time.js";
import type { Lookahead, LookaheadFor, Meeting } from "../lookahead.js";
import { COST_OF_A_COMMIT, LIKELY_REST } from "../lookahead.js";
import type { CommitTable } from "./table.js";

/** Reads count as one job for as long as so many of them come within so many milliseconds. */
const STREAK = { reads: 32, ms: 20 };
/** Short of this, a caller may yet stop the walk, or the saved table take it over. */
const READS_OF_A_LONG_WALK = 512;
/** Clones have five to ten, but not all their commits are on one branch. */
const OBJECTS_FOR_A_COMMIT = 16;

/** Decides when the reading of one table's commits repays the workers, and keeps them for the jobs on that table. */
export class ReadAhead {
  /** How many packed commits have been read. */
  reads = 0;
  /**
   * Set during a slice of a walk that only the end of history stops, or of one with paths. The second kind reads too few of
   * a pack's commits to gain from workers.
   */
  walk: "whole" | "with paths" | undefined = undefined;
  private readonly streak = { start: 0, time: 0 };
  private workers: Lookahead | undefined = undefined;

  constructor(
    private readonly table: CommitTable,
    private readonly objects: ObjectDatabase,
    private readonly lookaheadFor: LookaheadFor | undefined,
  ) {}

  get hasWorkers(): boolean {
    return this.workers !== undefined;
  }

  /** The workers, for a job that costs so much in all. */
  workersFor(cost: number): Lookahead | undefined {
    const workers = this.lookaheadFor?.(cost);
    this.workers = workers ?? this.workers;
    return workers;
  }

  /** `Lookahead.meet`, for this table. */
  meet(tables: Address, id: Address, how: Meeting): number {
    if (this.walk === "with paths") return 0;
    return this.workers?.meet(this.table.address, tables, id, how) ?? 0;
  }

  /** Hears of packed commits that have just been read. */
  count(count: number): void {
    const { streak, table } = this;
    const isDue = (this.reads % STREAK.reads) + count >= STREAK.reads;
    this.reads += count;
    if (!isDue || this.walk === "with paths") return;
    const time = steadyTime();
    if (time - streak.time > STREAK.ms) streak.start = this.reads;
    streak.time = time;
    const reads = this.reads - streak.start;
    const isWhole = this.walk === "whole" && reads >= READS_OF_A_LONG_WALK;
    const unread = isWhole ? this.objects.store.packSet().objectCount / OBJECTS_FOR_A_COMMIT - table.size : 0;
    this.workersFor((reads + Math.max(reads * LIKELY_REST, unread)) * COST_OF_A_COMMIT);
  }

  /** For a job that has been given up. */
  stop(): void {
    this.workers?.stop();
  }
}
