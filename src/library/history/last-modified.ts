import type { Engine } from "../../batch/engine.js";
import { LastModified, type Target } from "../../changes/last-modified/walk.js";
import { fromTop } from "../../changes/pathspec.js";
import { EntryFinder } from "../../changes/trees/entry-finder.js";
import { expected } from "../../errors.js";
import type { Stores } from "../../revision/stores.js";
import { type ByteString, toText, trimEnd } from "../../text.js";
import type { LastChange } from "../api/changes.js";
import type { Name, Result } from "../api/queries.js";
import { badArgument, nameOf } from "../arguments.js";
import { commitNamed } from "../names/commits.js";

/** Reading the clock costs as much as a commit that a filter lets by. */
const STEPS_BETWEEN_CLOCKS = 8;

/** Whether a commit seems to have no parents only because the clone is shallow. */
function isCutOff(stores: Stores, node: number): boolean {
  const commits = stores.commits();
  if (commits.parentsOf(node).length > 0) return false;
  return (stores.objects.commit(commits.oidOf(node))?.parents.length ?? 0) > 0;
}

/** The path from the top, with a slash at its end if it must be a folder. */
function pathOf({ location }: Stores, name: Name): ByteString {
  const written = nameOf(name);
  const path = fromTop(location, location.prefix, written);
  if (written === "" || path === "") throw badArgument(`'${toText(written)}' names no file or folder within the tree`);
  return path;
}

/** `at` is a commit's id. */
export async function lastModifiedAll(
  engine: Engine,
  names: Name[],
  at: string,
  signal: AbortSignal | undefined,
): Promise<Result<LastChange>[]> {
  const { host } = engine;
  const pacer = engine.pacerFor({ signal });
  pacer.check();
  const results = new Array<Result<LastChange>>(names.length);
  const root = host.commits().treeOf(commitNamed(host, at));
  /** The places in `names` that ask for each entry. A tree's key ends in a slash, so that the keys sort as a listing does. */
  const askers = new Map<ByteString, number[]>();
  const finder = new EntryFinder(host, root);
  for (const [place, name] of names.entries()) {
    if (place % 256 === 0 && pacer.isDue) await pacer.pause();
    try {
      const path = pathOf(host, name);
      const key = finder.keyOf(path);
      if (key === undefined)
        results[place] = { status: "missing", reason: toText(`path '${path}' does not exist in '${at}'`) };
      else if (!askers.get(key)?.push(place)) askers.set(key, [place]);
    } catch (error) {
      results[place] = { status: "error", error: expected(error) };
    }
  }

  const keys = [...askers.keys()].sort();
  const targets = keys.map((key): Target => ({ path: trimEnd(key, "/"), isTree: key.endsWith("/") }));
  const answer = (numbers: Iterable<number>, result: Result<LastChange>): void => {
    for (const number of numbers) for (const place of askers.get(keys[number]) ?? []) results[place] = { ...result };
  };
  let walk = new LastModified(host, targets, commitNamed(host, at));
  for (let steps = 1; walk.next >= 0; steps++) {
    const node = walk.next;
    const changed = walk.step((failed, error) => answer(failed, { status: "error", error }));
    if (changed.length > 0) {
      const oid = walk.commits.oidOf(node);
      answer(changed, isCutOff(host, node) ? { status: "found", oid, shallow: true } : { status: "found", oid });
    }
    if (steps % STEPS_BETWEEN_CLOCKS !== 0 || !pacer.isDue) continue;
    await pacer.pause();
    // Nodes mean nothing in another table.
    if (walk.commits !== host.history.settled()) walk = new LastModified(host, targets, commitNamed(host, at));
  }
  return results;
}
