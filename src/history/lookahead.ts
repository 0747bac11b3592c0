import type { Address } from "../kernel/host/calls.js";

/** What history asks of the workers. `batch/ahead/` has the other side. None of it changes an answer. */

/** Rough microseconds on one thread, used only to decide on the pool. */
export const COST_OF_A_COMMIT = 4;
export const COST_OF_CHANGES = 20;

/** How many commits a run has at most. Neighbours share delta bases, so a thread should take many of them. */
export const RUN_COMMITS = 256;

/** Work that a worker may be doing. */
export interface Unit {
  /** For when it is needed: takes what is ready without waiting, and leaves the rest to this thread. */
  collect(): void;
}

/** The commit is about to be read, for a log or for any other walk, or else a log has come to it. */
export type Meeting = "lacking" | "lacking in a log" | "logged";

/** It ends by itself once it has gone unused for a while, or the packs have changed, and then does nothing. */
export interface Lookahead {
  /** How many runs are worth having under way. */
  readonly runsAhead: number;
  /** Hears of a commit, and has its pack read ahead of it. Returns how many commits it has entered in the table. */
  meet(table: Address, tables: Address, id: Address, how: Meeting): number;
  /** `fill` makes up to RUN_COMMITS requests of `kernel/ahead/requests.ts`. Undefined if there is no room. */
  postRun(fill: (unit: Address) => void): Unit | undefined;
  /** Has the workers drop all that has been posted. Any job that goes on then does that much itself. */
  stop(): void;
}

/** Undefined if the work is better done on this thread. `cost` is the microseconds that the whole job would take it. */
export type LookaheadFor = (cost: number) => Lookahead | undefined;

/** Where a job's length is not known, it is taken to go on for this many times as long as it has so far. */
export const LIKELY_REST = 2;
