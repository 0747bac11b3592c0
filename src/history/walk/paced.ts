import type { Commits } from "../commits.js";
import type { History } from "../history.js";
import { PAUSED, STEPS_BETWEEN_CLOCKS } from "./options.js";
import type { Walk } from "./walk.js";

/** A walk that is taken a little at a time, between other requests. If the table is replaced, it walks again to where it was. */
export class PacedWalk {
  isOver = false;
  /** The table that the nodes of the last `take` are of. */
  commits: Commits;
  private walk: Walk;
  private given = 0;
  /** How many the present walk has given, which is fewer while it catches up. */
  private reached = 0;

  constructor(
    private readonly history: History,
    private readonly newWalk: () => Walk,
  ) {
    this.commits = history.settled();
    this.walk = newWalk();
  }

  /** Adds up to `most` nodes to an empty list. If they are fewer and the walk is not over, it has paused. */
  take(nodes: number[], most: number, shouldPause: () => boolean): void {
    if (this.commits !== this.history.settled()) {
      this.commits = this.history.settled();
      this.walk = this.newWalk();
      this.reached = 0;
    }
    while (nodes.length < most) {
      const node = this.walk.next(shouldPause);
      if (node < 0) {
        this.isOver = node !== PAUSED;
        return;
      }
      if (++this.reached > this.given) {
        nodes.push(node);
        this.given++;
      } else if (this.reached % STEPS_BETWEEN_CLOCKS === 0 && shouldPause()) return;
    }
  }
}
