import { IgnoredSubmodules } from "../../changes/ignored-submodules.js";
import { LastModified } from "../../changes/last-modified/walk.js";
import { EntryFinder } from "../../changes/trees/entry-finder.js";
import { expected } from "../../errors.js";
import type { Settled } from "../../history/commits.js";
import type { Stores } from "../../revision/stores.js";
import type { Steps } from "../../steps.js";
import { type ByteString, toText, trimEnd } from "../../text.js";
import type { ListedName } from "../arguments.js";
import { commitNamed } from "../names/commits.js";
import type { Result } from "../results.js";
import { isCutOff, pathOfListed } from "./paths.js";
import type { LastChange } from "./types.js";

/** For the commit at which some paths have stopped. */
function resultAt(stores: Stores, node: number): Result<LastChange> {
  const commits = stores.commits();
  const oid = commits.oidOf(node);
  if (commits.parentsOf(node).length > 0) return { status: "found", oid };
  // Only the top of the tree can come to a root that has nothing in it.
  if (commits.treeOf(node) === stores.objects.hash.emptyTree)
    return { status: "missing", reason: `no commit down to ${oid} has any file` };
  return isCutOff(commits, node) ? { status: "found", oid, shallow: true } : { status: "found", oid };
}

/**
 * A key is a path from the top, with a slash at its end for a tree. They must be distinct and sorted. One that `start`
 * lacks stops at the commit that deleted it, or else at a root.
 */
export function* lastChangesOfKeys(
  stores: Stores,
  commits: Settled,
  keys: ByteString[],
  start: number,
  firstParent?: boolean,
): Steps<Result<LastChange>[]> {
  const results = new Array<Result<LastChange>>(keys.length);
  const answer = (numbers: Iterable<number>, result: Result<LastChange>): void => {
    for (const number of numbers) results[number] = result;
  };
  const walk = new LastModified(stores, commits, firstParent);
  for (const key of keys) {
    walk.add({ path: trimEnd(key, "/"), isTree: key === "" || key.endsWith("/") });
    yield;
  }
  for (walk.begin(start); walk.next >= 0; yield) {
    const node = walk.next;
    const changed = walk.step((failed, error) => answer(failed, { status: "error", error }));
    if (changed.length > 0) answer(changed, resultAt(stores, node));
  }
  return results;
}

/** `at` is a commit's id. */
export function* lastChanges(
  stores: Stores,
  commits: Settled,
  names: ListedName[],
  at: string,
  firstParent: boolean | undefined,
): Steps<Result<LastChange>[]> {
  const results = new Array<Result<LastChange>>(names.length);
  const start = commitNamed(stores, at);
  /** The places in `names` that ask for each entry. A tree's key ends in a slash, so that the keys sort as a listing does. */
  const askers = new Map<ByteString, number[]>();
  const finder = new EntryFinder(stores, commits.treeOf(start));
  const ignored = new IgnoredSubmodules(stores);
  for (const [place, name] of names.entries()) {
    try {
      const path = pathOfListed(stores, name);
      const key = path === "" ? "" : finder.keyOf(path);
      if (key === undefined)
        results[place] = { status: "missing", reason: toText(`path '${path}' does not exist in '${at}'`) };
      else if (key === path && ignored.hides(toText(path), 0, finder.modeOf(path)))
        results[place] = { status: "missing", reason: toText(`the submodule '${path}' is set to 'ignore = all'`) };
      else if (!askers.get(key)?.push(place)) askers.set(key, [place]);
    } catch (error) {
      results[place] = { status: "error", error: expected(error) };
    }
    yield;
  }
  const keys = [...askers.keys()].sort();
  const changes = yield* lastChangesOfKeys(stores, commits, keys, start, firstParent);
  for (const [number, key] of keys.entries())
    for (const place of askers.get(key) ?? []) results[place] = { ...changes[number] };
  return results;
}
