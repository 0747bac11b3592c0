import { pacerFor } from "../../batch/schedule/pacer.js";
import { expected, OidexError } from "../../errors.js";
import type { Settled } from "../../history/commits.js";
import { interruptible } from "../../history/interruption.js";
import { jobSteps } from "../../history/jobs.js";
import type { Difference } from "../../history/reach/difference.js";
import { Reachability } from "../../history/reach/reachability.js";
import { nodeAt } from "../../revision/range.js";
import type { Stores } from "../../revision/stores.js";
import type { Steps } from "../../steps.js";
import type { ByteString } from "../../text.js";
import type { ListedName } from "../arguments.js";
import { bytesOfListed } from "../arguments.js";
import type { Call } from "../call.js";
import { answerAll, lookupQuery } from "../names/bulk.js";
import { commitIdOf, commitNamed, notACommit } from "../names/commits.js";
import type { Found, Result } from "../results.js";

/** `found` has what each name led to, and `base` is a commit's id. */
function* measureAll(
  stores: Stores,
  commits: Settled,
  names: ListedName[],
  found: Result<Found>[],
  base: string,
): Steps<Result<Difference>[]> {
  const tips: number[] = [];
  /** Undefined where a name has led to a tip. */
  const failures: (Result<Difference> | undefined)[] = [];
  for (const [index, result] of found.entries()) {
    try {
      const node = result.status === "found" ? nodeAt(stores, result.oid, true) : undefined;
      if (node !== undefined) tips.push(node);
      else if (result.status !== "found") failures[index] = result;
      else failures[index] = { status: "missing", reason: notACommit(bytesOfListed(names[index])).message };
    } catch (error) {
      failures[index] = { status: "error", error: expected(error) };
    }
    yield;
  }
  const differences = (yield* Reachability.of(commits).differences(tips, commitNamed(stores, base))).values();
  const results: Result<Difference>[] = [];
  for (; results.length < found.length; yield) {
    const failure = failures[results.length];
    const difference = failure ? undefined : differences.next().value;
    if (difference instanceof OidexError) results.push({ status: "error", error: difference });
    else results.push(failure ?? { status: "found", ...(difference as Difference) });
  }
  return results;
}

export async function aheadBehindAll(
  { engine, session }: Call,
  names: ListedName[],
  baseName: ByteString,
  signal: AbortSignal | undefined,
): Promise<Result<Difference>[]> {
  const pacer = pacerFor(session, signal);
  const base = await pacer.run(interruptible(session.history, () => commitIdOf(session, baseName)));
  const found = await answerAll(engine, lookupQuery(session, { hint: "committish" }), names, signal);
  return pacer.run(jobSteps(session.history, (commits) => measureAll(session, commits, names, found, base)));
}
