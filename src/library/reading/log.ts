import { pacerFor } from "../../batch/schedule/pacer.js";
import { PacedWalk } from "../../history/walk/paced.js";
import type { Walk } from "../../history/walk/walk.js";
import { LOG_PAGE } from "../../kernel/commits/layout.js";
import { RealDate, steadyTime } from "../../platform/time.js";
import type { Session } from "../../session.js";
import type { CommitsOptions } from "../api/history.js";
import type { Commit } from "../api/reading.js";
import { takenNames } from "../arguments.js";
import { readPage } from "./log-page.js";
import type { Page } from "./pages.js";

/** A long log is many requests, so that it keeps up with repacks. */
const REQUEST_MS = 20;

export interface Logging {
  session: Session;
  /** Starts the walk from the commits that the range named when the log began. */
  newWalk(): Walk;
}

/** The options as they are now, since a log reads them only when it is first drawn on. */
export function takenOptions(options: CommitsOptions | undefined): CommitsOptions {
  const taken = { ...options };
  if (taken.paths) taken.paths = takenNames([taken.paths].flat());
  for (const bound of ["since", "until"] as const) {
    const date = taken[bound];
    if (typeof date === "object" && date !== null && "getTime" in date) taken[bound] = new RealDate(date.getTime());
  }
  return taken;
}

/** The commits of a walk, parsed. */
export async function* logAll(
  start: () => Logging,
  signal: AbortSignal | undefined,
  afterStep: () => void,
  atEnd: () => void,
): AsyncGenerator<Page<Commit>, void> {
  const { session, newWalk } = start();
  const pacer = pacerFor(session, signal);
  const shouldPause = (): boolean => pacer.isDue;
  try {
    pacer.check();
    // The walk must begin in the request that resolved its range.
    const walk = new PacedWalk(session.history, newWalk);
    for (let begun = steadyTime(); !walk.isOver; ) {
      const nodes = walk.peek(LOG_PAGE, shouldPause);
      const results = nodes.length > 0 ? readPage(walk.commits, nodes) : [];
      walk.consume(results.length);
      afterStep();
      const at = (index: number): Commit => {
        pacer.check();
        return results[index];
      };
      yield { length: results.length, at };
      if (pacer.isDue) await pacer.pause();
      pacer.check();
      if (steadyTime() - begun < REQUEST_MS) continue;
      session.begin();
      begun = steadyTime();
    }
  } finally {
    atEnd();
  }
}
