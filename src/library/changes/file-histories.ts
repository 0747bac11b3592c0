import type { FileEvent } from "../../changes/follow/walk.js";
import { Follower } from "../../changes/follow/walk.js";
import { expected, OidexError } from "../../errors.js";
import type { Commits, Settled } from "../../history/commits.js";
import type { Stores } from "../../revision/stores.js";
import type { Steps } from "../../steps.js";
import type { ByteString } from "../../text.js";
import { toText } from "../../text.js";
import type { ListedName } from "../arguments.js";
import { commitNamed } from "../names/commits.js";
import type { Result } from "../results.js";
import { isCutOff, pathOfListed } from "./paths.js";
import type { FileCommit, FileHistory } from "./types.js";

function resultOf(commits: Commits, events: FileEvent[] | OidexError, reason: ByteString): Result<FileHistory> {
  if (events instanceof OidexError) return { status: "error", error: events };
  if (events.length === 0) return { status: "missing", reason: toText(reason) };
  const oids = commits.oidsOf(events.map(({ node }) => node));
  const list = events.map(({ status, path, from }, index): FileCommit => {
    const commit = { oid: oids[index], status, path: toText(path) };
    return from === undefined ? commit : { ...commit, from: toText(from) };
  });
  const isShallow = events.some(({ node }) => isCutOff(commits, node));
  return isShallow ? { status: "found", commits: list, shallow: true } : { status: "found", commits: list };
}

/** `at` is a commit's id. */
export function* followFiles(
  stores: Stores,
  commits: Settled,
  names: ListedName[],
  at: string,
): Steps<Result<FileHistory>[]> {
  const follower = new Follower(stores, commits);
  const numbers = new Map<ByteString, number>();
  const paths: (ByteString | OidexError)[] = [];
  for (const name of names) {
    try {
      const path = pathOfListed(stores, name);
      if (!numbers.has(path)) numbers.set(path, follower.add(path));
      paths.push(path);
    } catch (error) {
      paths.push(expected(error));
    }
    yield;
  }
  if (numbers.size > 0) yield* follower.walkFrom(commitNamed(stores, at));
  const results: Result<FileHistory>[] = [];
  for (const path of paths) {
    const events = typeof path === "string" ? follower.histories[numbers.get(path) as number] : path;
    results.push(resultOf(commits, events, `no commit of '${at}' has changed the path '${path}'`));
    yield;
  }
  return results;
}
