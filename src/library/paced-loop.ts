import { pacerFor } from "../batch/schedule/pacer.js";
import { steadyTime } from "../platform/time.js";
import type { Call } from "./call.js";
import type { Page } from "./pages.js";

/** A long loop is many requests, so that it keeps up with repacks. */
const REQUEST_MS = 20;

/** Serves a caller's loop from steps that yield some results now and then. It works only while the caller asks for more. */
export async function* pacedLoop<T>(
  { session }: Call,
  signal: AbortSignal | undefined,
  start: () => Iterable<T[] | undefined>,
): AsyncGenerator<Page<T>, void> {
  const pacer = pacerFor(session, signal);
  pacer.check();
  let begun = steadyTime();
  for (const results of start()) {
    const at = (index: number): T => {
      pacer.check();
      return (results as T[])[index];
    };
    if (results) yield { length: results.length, at };
    if (pacer.isDue) await pacer.pause();
    pacer.check();
    if (steadyTime() - begun < REQUEST_MS) continue;
    session.begin();
    begun = steadyTime();
  }
}
