import type { Engine } from "../../batch/engine.js";
import { OidexError } from "../../errors.js";
import type { Commits } from "../../history/commits.js";
import type { Difference } from "../../history/reach/difference.js";
import { Reachability } from "../../history/reach/reachability.js";
import { nodeAt } from "../../revision/range.js";
import { bytesOfListed, type ListedName } from "../arguments.js";
import { answerAll, lookupQuery } from "../names/bulk.js";
import { commitNamed, notACommit } from "../names/commits.js";
import { orFailure } from "../names/single.js";
import type { Result } from "../results.js";

/** `base` is a commit's id. */
export async function aheadBehindAll(
  engine: Engine,
  names: ListedName[],
  base: string,
  signal: AbortSignal | undefined,
): Promise<Result<Difference>[]> {
  const { host } = engine;
  const found = await answerAll(engine, lookupQuery(host, { hint: "committish" }), names, signal);
  const pacer = engine.pacerFor({ signal });
  const results: Result<Difference>[] = [];
  /** The names that lead to commits and are still to be measured. */
  let waiting: { index: number; node: number }[] = [];
  let commits: Commits | undefined;
  for (let next = 0; next < found.length || waiting.length > 0; ) {
    if (pacer.isDue) await pacer.pause();
    if (commits !== host.history.settled()) {
      // Nodes mean nothing in another table.
      next = waiting[0]?.index ?? next;
      waiting = [];
      commits = host.history.settled();
    }
    for (; next < found.length && !pacer.isDue; next++) {
      const result = found[next];
      results[next] =
        result.status !== "found"
          ? result
          : orFailure(() => {
              const node = nodeAt(host, result.oid, true);
              if (node === undefined)
                return { status: "missing", reason: notACommit(bytesOfListed(names[next])).message };
              waiting.push({ index: next, node });
              return { status: "missing" };
            });
    }
    if (next < found.length) continue;
    const tips = waiting.map(({ node }) => node);
    const differences = Reachability.of(commits).differences(tips, commitNamed(host, base), () => pacer.isDue);
    for (const [place, { index }] of waiting.splice(0, differences.length).entries()) {
      const difference = differences[place];
      results[index] =
        difference instanceof OidexError ? { status: "error", error: difference } : { status: "found", ...difference };
    }
  }
  return results;
}
