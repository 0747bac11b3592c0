import { pacerFor } from "../batch/schedule/pacer.js";
import type { Call } from "./call.js";
import type { Page } from "./pages.js";

/** Serves a caller's loop from steps that yield some results now and then. It works only while the caller asks for more. */
export async function* pacedLoop<T>(
  { session }: Call,
  signal: AbortSignal | undefined,
  start: () => Iterable<T[] | undefined>,
): AsyncGenerator<Page<T>, void> {
  const pacer = pacerFor(session, signal);
  pacer.check();
  for (const results of start()) {
    const at = (index: number): T => {
      pacer.check();
      return (results as T[])[index];
    };
    if (results) yield { length: results.length, at };
    if (pacer.isDue) await pacer.pause();
    pacer.check();
  }
}
