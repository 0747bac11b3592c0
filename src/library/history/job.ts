import { pacerFor } from "../../batch/schedule/pacer.js";
import type { Settled } from "../../history/commits.js";
import { interruptible } from "../../history/interruption.js";
import { jobSteps } from "../../history/jobs.js";
import type { Steps } from "../../steps.js";
import type { ByteString } from "../../text.js";
import type { Call } from "../call.js";
import { commitIdOf } from "../names/commits.js";

/** Runs a job on the history beneath a commit. The name is resolved once, though the work may have to start again. */
export function jobFrom<T>(
  { session }: Call,
  name: ByteString,
  signal: AbortSignal | undefined,
  work: (commits: Settled, oid: string) => Steps<T>,
): Promise<T> {
  const { history } = session;
  function* steps(): Steps<T> {
    const oid = yield* interruptible(history, () => commitIdOf(session, name));
    return yield* jobSteps(history, (commits) => work(commits, oid));
  }
  return pacerFor(session, signal).run(steps());
}
