import { pacerFor } from "../../batch/schedule/pacer.js";
import { PacedWalk } from "../../history/walk/paced.js";
import { LOG_PAGE } from "../../kernel/commits/layout.js";
import { steadyTime } from "../../platform/time.js";
import type { ByteString } from "../../text.js";
import type { Checked } from "../arguments.js";
import type { Call } from "../call.js";
import type { Page } from "../pages.js";
import type { Commit } from "../reading/types.js";
import { readPage } from "./log-page.js";
import type { LOG_OPTIONS } from "./options.js";
import { walkerOf } from "./ranges.js";

/** A long log is many requests, so that it keeps up with repacks. */
const REQUEST_MS = 20;

/** The commits of a walk, parsed. */
export async function* logAll(
  call: Call,
  range: ByteString[],
  options: Checked<typeof LOG_OPTIONS>,
): AsyncGenerator<Page<Commit>, void> {
  const { session } = call;
  const newWalk = walkerOf(session, range, options);
  const pacer = pacerFor(session, options.signal);
  const shouldPause = (): boolean => pacer.isDue;
  pacer.check();
  // The walk must begin in the request that resolved its range.
  const walk = new PacedWalk(session.history, newWalk);
  for (let begun = steadyTime(); !walk.isOver; ) {
    const nodes = walk.peek(LOG_PAGE, shouldPause);
    const results = nodes.length > 0 ? readPage(walk.commits, nodes) : [];
    walk.consume(results.length);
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
}
