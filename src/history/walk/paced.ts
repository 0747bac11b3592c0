import { grown } from "../../platform/memory/large-memory.js";
import type { Commits } from "../commits.js";
import type { History } from "../history.js";
import type { Marks } from "../marks.js";
import { GIVEN, PAUSED, STEPS_BETWEEN_CLOCKS } from "./options.js";
import type { Walk } from "./walk.js";

/**
 * A walk for a reader of commits, taken a little at a time between other requests. If the table is replaced, it walks
 * again and passes over what it has given. That goes by ids, since a new commit-graph or shallow boundary can change the order.
 */
export class PacedWalk {
  /** The table that the nodes of the last `peek` are of. */
  commits: Commits;
  private walk: Walk;
  private waiting: number[] = [];
  private hasEnded = false;
  /** What ended the walk. The commits that come before a damaged one are given first, as git prints them. */
  private fault: { error: unknown } | undefined = undefined;
  private consumed = 0;
  private consumedIds: Int32Array = new Int32Array(0);
  /** How many of the first `repeats` the present walk has come to in their old order. */
  private reached = 0;
  private repeats = 0;
  /** The rest of those, once it has left that order. */
  private strays: Marks | undefined = undefined;

  constructor(
    private readonly history: History,
    private readonly newWalk: () => Walk,
  ) {
    this.commits = history.settled();
    this.walk = newWalk();
  }

  get isOver(): boolean {
    return this.hasEnded && this.waiting.length === 0 && !this.fault;
  }

  /** Up to `most` of the next commits, which are given again until they are consumed. None if it is over or has paused. */
  peek(most: number, shouldPause: () => boolean): number[] {
    const commits = this.history.settled();
    if (commits !== this.commits) {
      this.commits = commits;
      this.walk = this.newWalk();
      this.waiting = [];
      this.hasEnded = false;
      this.fault = undefined;
      this.reached = 0;
      this.repeats = this.consumed;
      this.strays = undefined;
    }
    const { calls, address } = commits.table;
    // Such a walk gives nearly all that it reads, and soon, so the reader can have the bytes that it inflated.
    calls.keepTexts(address, this.walk.isPlain);
    try {
      this.fill(most, shouldPause);
    } catch (error) {
      this.hasEnded = true;
      this.fault = { error };
    } finally {
      calls.keepTexts(address, false);
    }
    if (this.fault && this.waiting.length === 0) throw this.fault.error;
    return this.waiting;
  }

  consume(count: number): void {
    const { table } = this.commits;
    const length = (this.consumed + count) * table.words;
    if (length > this.consumedIds.length) this.consumedIds = grown(this.consumedIds, length * 2);
    for (const node of this.waiting.slice(0, count))
      table.copyId(node, this.consumedIds, this.consumed++ * table.words);
    this.waiting = this.waiting.slice(count);
  }

  private fill(most: number, shouldPause: () => boolean): void {
    for (let steps = 1; !this.hasEnded && this.waiting.length < most; steps++) {
      const node = this.walk.next(shouldPause);
      if (node === PAUSED) return;
      if (node < 0 || this.consumed + this.waiting.length >= this.walk.maxCount) this.hasEnded = true;
      else if (!this.wasGiven(node)) this.waiting.push(node);
      else if (steps % STEPS_BETWEEN_CLOCKS === 0 && shouldPause()) return;
    }
  }

  private wasGiven(node: number): boolean {
    const { commits, consumedIds } = this;
    if (this.reached < this.repeats && commits.table.find(consumedIds, this.reached) === node) {
      this.reached++;
      return true;
    }
    for (; this.reached < this.repeats; this.reached++) {
      this.strays ??= commits.newMarks();
      this.strays.set(commits.table.nodeAt(consumedIds, this.reached), GIVEN);
    }
    return this.strays?.get(node) === GIVEN;
  }
}
