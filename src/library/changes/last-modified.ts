import type { Engine } from "../../batch/engine.js";
import type { Pacer } from "../../batch/schedule/pacer.js";
import { LastModified } from "../../changes/last-modified/walk.js";
import { fromTop } from "../../changes/pathspec.js";
import { EntryFinder } from "../../changes/trees/entry-finder.js";
import { expected } from "../../errors.js";
import type { Stores } from "../../revision/stores.js";
import { type ByteString, toText, trimEnd } from "../../text.js";
import { badArgument, bytesOfListed, type ListedName } from "../arguments.js";
import { commitNamed } from "../names/commits.js";
import type { Result } from "../results.js";
import type { LastChange, LastModifiedOptions } from "./types.js";

/** Reading the clock costs as much as a path does. */
const PATHS_BETWEEN_CLOCKS = 8;

/** For the commit at which some paths have stopped. */
function resultAt(stores: Stores, node: number): Result<LastChange> {
  const commits = stores.commits();
  const oid = commits.oidOf(node);
  if (commits.parentsOf(node).length > 0) return { status: "found", oid };
  // Only the top of the tree can come to a root that has nothing in it.
  if (commits.treeOf(node) === stores.objects.hash.emptyTree)
    return { status: "missing", reason: `no commit down to ${oid} has any file` };
  const isCutOff = (stores.objects.commit(oid)?.parents.length ?? 0) > 0;
  return isCutOff ? { status: "found", oid, shallow: true } : { status: "found", oid };
}

/** The path from the top, with a slash at its end if it must be a folder. It is empty for the top itself. As in a pathspec, `:/` stands for the top. */
function pathOf({ location }: Stores, name: ListedName): ByteString {
  const written = bytesOfListed(name);
  if (written === "")
    throw badArgument("an empty path names no file or folder: use '.' for the directory that was opened");
  const isFromTop = written.startsWith(":/");
  return fromTop(location, isFromTop ? "" : location.prefix, written.slice(isFromTop ? 2 : 0), written);
}

/**
 * `keys` are sorted paths, with a slash at the end of each tree's. It starts again if a pause brings another table
 * of commits, in which its nodes mean nothing.
 */
async function walkBack(
  stores: Stores,
  keys: ByteString[],
  at: string,
  firstParent: boolean | undefined,
  pacer: Pacer,
  answer: (numbers: Iterable<number>, result: Result<LastChange>) => void,
): Promise<void> {
  const again = (): Promise<void> => walkBack(stores, keys, at, firstParent, pacer, answer);
  const walk = new LastModified(stores, firstParent);
  for (const [place, key] of keys.entries()) {
    if (place % PATHS_BETWEEN_CLOCKS === 0 && pacer.isDue) await pacer.pause();
    walk.add({ path: trimEnd(key, "/"), isTree: key === "" || key.endsWith("/") });
  }
  if (walk.commits !== stores.history.settled()) return again();
  walk.begin(commitNamed(stores, at));
  while (walk.next >= 0) {
    const node = walk.next;
    const changed = walk.step((failed, error) => answer(failed, { status: "error", error }));
    if (changed.length > 0) answer(changed, resultAt(stores, node));
    if (!pacer.isDue) continue;
    await pacer.pause();
    if (walk.commits !== stores.history.settled()) return again();
  }
}

/** `at` is a commit's id. */
export async function lastModifiedAll(
  engine: Engine,
  names: ListedName[],
  at: string,
  { firstParent, signal }: LastModifiedOptions,
): Promise<Result<LastChange>[]> {
  const { host } = engine;
  const pacer = engine.pacerFor({ signal });
  pacer.check();
  if (pacer.isDue) await pacer.pause();
  const results = new Array<Result<LastChange>>(names.length);
  const root = host.commits().treeOf(commitNamed(host, at));
  /** The places in `names` that ask for each entry. A tree's key ends in a slash, so that the keys sort as a listing does. */
  const askers = new Map<ByteString, number[]>();
  const finder = new EntryFinder(host, root);
  for (const [place, name] of names.entries()) {
    if (place % PATHS_BETWEEN_CLOCKS === 0 && pacer.isDue) await pacer.pause();
    try {
      const path = pathOf(host, name);
      const key = path === "" ? "" : finder.keyOf(path);
      if (key === undefined)
        results[place] = { status: "missing", reason: toText(`path '${path}' does not exist in '${at}'`) };
      else if (!askers.get(key)?.push(place)) askers.set(key, [place]);
    } catch (error) {
      results[place] = { status: "error", error: expected(error) };
    }
  }

  const keys = [...askers.keys()].sort();
  const answer = (numbers: Iterable<number>, result: Result<LastChange>): void => {
    for (const number of numbers) for (const place of askers.get(keys[number]) ?? []) results[place] = { ...result };
  };
  await walkBack(host, keys, at, firstParent, pacer, answer);
  return results;
}
