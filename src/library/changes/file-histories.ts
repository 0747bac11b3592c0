import type { FollowOptions, Trail } from "../../changes/follow/walk.js";
import { Follower } from "../../changes/follow/walk.js";
import { EntryFinder } from "../../changes/trees/entry-finder.js";
import { expected, OidexError } from "../../errors.js";
import type { Commits } from "../../history/commits.js";
import { interruptible } from "../../history/interruption.js";
import { jobSteps } from "../../history/jobs.js";
import { parseRanges } from "../../revision/parse.js";
import type { Stores } from "../../revision/stores.js";
import type { Steps } from "../../steps.js";
import type { ByteString } from "../../text.js";
import { toText } from "../../text.js";
import type { ListedName } from "../arguments.js";
import { walkerOf } from "../history/ranges.js";
import { commitIdOf } from "../names/commits.js";
import type { Result } from "../results.js";
import { isCutOff, pathOfListed } from "./paths.js";
import type { FileCommit, FileHistory } from "./types.js";

function historyOf(commits: Commits, { events }: Trail): Result<FileHistory> {
  const oids = commits.oidsOf(events.map(({ node }) => node));
  const list = events.map(({ status, path, from }, index): FileCommit => {
    const commit = { oid: oids[index], status, path: toText(path) };
    return from === undefined ? commit : { ...commit, from: toText(from) };
  });
  const isShallow = events.some(({ node }) => isCutOff(commits, node));
  return isShallow ? { status: "found", commits: list, shallow: true } : { status: "found", commits: list };
}

/** A name that is no range must lead to a commit. A walk would pass over any other object, and find no history. */
function revisionOf(stores: Stores, text: ByteString): ByteString {
  return text.startsWith("^") || parseRanges(text).length > 0 ? text : commitIdOf(stores, text);
}

/** The job of `fileHistories`. `at` has the revisions and ranges of the walk. */
export function* followFiles(
  stores: Stores,
  names: ListedName[],
  at: ByteString[],
  options: FollowOptions,
): Steps<Result<FileHistory>[]> {
  const { history, objects } = stores;
  const range: ByteString[] = [];
  for (const text of at) range.push(yield* interruptible(history, () => revisionOf(stores, text)));
  /** For the trees of the commits at which the walk starts. */
  const tips = new Map<string, EntryFinder>();
  const begin = walkerOf(stores, range, {}, (oid, isExcluded) => {
    const root = isExcluded ? undefined : objects.rootOf(oid);
    if (root !== undefined) tips.set(root, new EntryFinder(stores, root));
  });

  function resultOf(commits: Commits, path: ByteString, trail: Trail): Result<FileHistory> {
    try {
      if (trail.error) throw trail.error;
      if (trail.hasChanged || [...tips.values()].some((tip) => tip.keyOf(path) !== undefined))
        return historyOf(commits, trail);
      return { status: "missing", reason: toText(`no commit of '${range.join(" ")}' has changed the path '${path}'`) };
    } catch (error) {
      return { status: "error", error: expected(error) };
    }
  }

  return yield* jobSteps(history, function* (commits) {
    const { walk } = yield* begin(commits);
    const follower = new Follower(stores, commits, options);
    const trails = new Map<ByteString, Trail>();
    const paths: (ByteString | OidexError)[] = [];
    for (const name of names) {
      try {
        const path = pathOfListed(stores, name);
        if (!trails.has(path)) trails.set(path, follower.add(path));
        paths.push(path);
      } catch (error) {
        paths.push(expected(error));
      }
      yield;
    }
    yield* follower.follow(walk);
    const results: Result<FileHistory>[] = [];
    for (const path of paths) {
      results.push(
        path instanceof OidexError
          ? { status: "error", error: path }
          : resultOf(commits, path, trails.get(path) as Trail),
      );
      yield;
    }
    return results;
  });
}
