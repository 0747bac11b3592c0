import { pacerFor } from "../../batch/schedule/pacer.js";
import { OidexError } from "../../errors.js";
import { jobSteps, runJob } from "../../history/jobs.js";
import type { Difference } from "../../history/reach/difference.js";
import { Reachability } from "../../history/reach/reachability.js";
import { stat } from "../../platform/files.js";
import { forkPoint as findForkPoint, pastOf } from "../../revision/fork-point.js";
import { runToEnd } from "../../steps.js";
import { badArgument, listedNames, nameOf, namesOf } from "../arguments.js";
import type { Call } from "../call.js";
import { commitNamed } from "../names/commits.js";
import { BULK_OPTIONS } from "../names/options.js";
import { pacedLoop } from "../paced-loop.js";
import type { Pages } from "../pages.js";
import type { Commit } from "../reading/types.js";
import type { Result } from "../results.js";
import { aheadBehindAll } from "./ahead-behind.js";
import { logPages } from "./log.js";
import { COUNT_OPTIONS, LOG_OPTIONS, WALK_OPTIONS } from "./options.js";
import { walkerOf } from "./ranges.js";

export function mergeBase({ session }: Call, a: unknown, b: unknown): string | undefined {
  const [one, other] = [commitNamed(session, nameOf(a, "a")), commitNamed(session, nameOf(b, "b"))];
  const [base] = Reachability.of(session.history.settled()).bases(one, [other], true);
  return base === undefined ? undefined : session.commits().oidOf(base);
}

export function forkPoint({ session }: Call, ref: unknown, commit: unknown = "HEAD"): string | undefined {
  const past = pastOf(session, nameOf(ref, "ref"));
  const point = findForkPoint(session, past, commitNamed(session, nameOf(commit, "commit")));
  return point === undefined ? undefined : session.commits().oidOf(point);
}

export function isAncestor({ session }: Call, ancestor: unknown, descendant: unknown): boolean {
  const low = commitNamed(session, nameOf(ancestor, "ancestor"));
  const high = commitNamed(session, nameOf(descendant, "descendant"));
  return Reachability.of(session.history.settled()).isAncestor(low, high);
}

export function commits(call: Call, range: unknown): string[] {
  const { session } = call;
  const begin = walkerOf(session, namesOf(range, "range"), call.options(WALK_OPTIONS));
  return runJob(session.history, function* (commits) {
    const { walk } = yield* begin(commits);
    return commits.oidsOf(yield* walk.rest());
  });
}

export function count(call: Call, range: unknown): Promise<number> {
  const { session } = call;
  const [names, options] = [namesOf(range, "range"), call.options(COUNT_OPTIONS)];
  const begin = walkerOf(session, names, options);
  const steps = jobSteps(session.history, function* (commits) {
    const { walk } = yield* begin(commits);
    return (yield* walk.rest()).length;
  });
  return pacerFor(session, options.signal).run(steps);
}

export function log(call: Call, range: unknown): Pages<Commit> {
  const [names, options] = [namesOf(range, "range"), call.options(LOG_OPTIONS)];
  if (options.renames !== undefined && options.changes === undefined)
    throw badArgument("renames needs changes, among which it finds them");
  return () => pacedLoop(call, options.signal, () => logPages(call.session, names, options));
}

export function aheadBehind({ session }: Call, name: unknown, base: unknown): Difference {
  const [tip, other] = [commitNamed(session, nameOf(name)), commitNamed(session, nameOf(base, "base"))];
  const [difference] = runToEnd(Reachability.of(session.history.settled()).differences([tip], other));
  if (difference instanceof OidexError) throw difference;
  return difference;
}

export function aheadBehindMany(call: Call, names: unknown, base: unknown): Promise<Result<Difference>[]> {
  const list = listedNames(names, "names", call);
  const { signal } = call.options(BULK_OPTIONS);
  return aheadBehindAll(call, list, nameOf(base, "base"), signal);
}

export function isShallow({ session }: Call): boolean {
  return stat(session.shallowFile) !== undefined;
}
